import hashlib
import sys
import time
import zlib
from pathlib import Path


def digest(algorithm: str, data: bytes | memoryview) -> str:
    return str(zlib.crc32(data)) if algorithm == "crc32" else hashlib.new(algorithm, data).hexdigest()


data, algorithm, earlier_calls = Path(sys.argv[1]).read_bytes(), sys.argv[2], int(sys.argv[3])
for skipped in range(earlier_calls):
    print(digest(algorithm, memoryview(data)[skipped + 1:]))
start = time.perf_counter_ns()
print(digest(algorithm, data))
print(time.perf_counter_ns() - start)
