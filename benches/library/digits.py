import base64
import sys
import time
from pathlib import Path

data = Path(sys.argv[1]).read_bytes()
start = time.perf_counter_ns()
text = base64.b64encode(data).decode()
print(text[-40:], base64.b64decode(text) == data and "TRUE")
print(time.perf_counter_ns() - start)
