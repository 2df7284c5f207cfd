import hashlib
import sys
import time
import zlib
from pathlib import Path

data, algorithm = Path(sys.argv[1]).read_bytes(), sys.argv[2]
start = time.perf_counter_ns()
print(zlib.crc32(data) if algorithm == "crc32" else hashlib.new(algorithm, data).hexdigest())
print(time.perf_counter_ns() - start)
