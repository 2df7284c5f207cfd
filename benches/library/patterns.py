import re
import sys
import time
from pathlib import Path

text, task, pattern = Path(sys.argv[1]).read_text(encoding="utf-8"), sys.argv[2], sys.argv[3]
start = time.perf_counter_ns()
regex = re.compile(pattern, re.ASCII)
if task == "find_all":
    found = [(it.group(), it.start(), it.end(), it.groups()) for it in regex.finditer(text)]
    print(len(found), sum(it[1] for it in found))
elif task == "replace_all":
    print(len(regex.sub(r"\2:\1", text)))
elif task == "split":
    print(len(regex.split(text)))
else:
    print(sum(1 for line in text.split("\n") if regex.search(line)))
print(time.perf_counter_ns() - start)
