"""Runs pairs of queries over the tables a and b, and prints those that are empty or differ."""

import json
import sys
from collections import Counter

from spark_session import start_spark

folder, job = sys.argv[1], json.loads(sys.argv[2])
spark = start_spark(
    {
        **job["conf"],
        # Compiling each of these tiny queries would take longer than running it.
        "spark.sql.codegen.wholeStage": "false",
        "spark.sql.parquet.datetimeRebaseModeInRead": "CORRECTED",
    }
)
for name in "ab":
    spark.read.parquet(f"{folder}/{name}.parquet").createOrReplaceTempView(name)


def rows(query: str) -> Counter[tuple[int, int]]:
    return Counter((row.x, row.y) for row in spark.sql(query).collect())


def agree(before: str, after: str) -> bool:
    expected = rows(before)
    return len(expected) > 0 and rows(after) == expected


print(json.dumps([before for before, after in job["pairs"] if not agree(before, after)]))
