import sys
import time
from collections.abc import Callable
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path
from uuid import UUID

COLUMNS: dict[str, Callable[[str], object]] = {
    "Date.parse": date.fromisoformat,
    "Instant.parse": datetime.fromisoformat,
    "Uuid.parse": UUID,
    "Decimal.parse": Decimal,
    "Bytes.from_hex": bytes.fromhex,
}

column, parse = list(COLUMNS).index(sys.argv[2]), COLUMNS[sys.argv[2]]
words = [line.split(" ")[column] for line in Path(sys.argv[1]).read_text(encoding="utf-8").splitlines()]
start = time.perf_counter_ns()
print(len([parse(word) for word in words]))
print(time.perf_counter_ns() - start)
