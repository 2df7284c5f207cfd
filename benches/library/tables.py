import csv
import io
import json
import sys
import time
from collections.abc import Callable, Sized
from decimal import Decimal
from pathlib import Path


def timed(work: Callable[[], Sized]) -> None:
    start = time.perf_counter_ns()
    outcome = work()
    taken = time.perf_counter_ns() - start
    print(len(outcome))
    print(taken)


def typed_rows() -> list[tuple[int, str, str, Decimal, bool]]:
    return [
        (int(row["id"]), row["sku"], row["description"], Decimal(row["unit_price"]), row["is_taxed"] == "True")
        for row in csv.DictReader(io.StringIO(text))
    ]


def encoded(rows: list[list[str]]) -> str:
    output = io.StringIO()
    csv.writer(output).writerows(rows)
    return output.getvalue()


text, task = Path(sys.argv[1]).read_bytes().decode(), sys.argv[2]
if task == "Json.parse":
    timed(lambda: json.loads(text))
elif task == "Json.read":
    timed(lambda: json.loads(text, parse_float=Decimal))
elif task == "Json.write":
    lines = json.loads(text)
    timed(lambda: json.dumps(lines, separators=(",", ":"), ensure_ascii=False))
elif task == "Csv.parse":
    timed(lambda: list(csv.reader(io.StringIO(text))))
elif task == "Csv.read":
    timed(typed_rows)
else:
    table = list(csv.reader(io.StringIO(text)))
    timed(lambda: encoded(table))
