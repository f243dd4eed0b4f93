"""Runs pairs of queries over a folder of tables, and lists those whose results differ."""

from __future__ import annotations

import json
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from py4j.protocol import Py4JJavaError
from pyspark.errors import PySparkException
from pyspark.sql import SparkSession

SETTINGS = {
    "spark.sql.shuffle.partitions": "2",
    "spark.sql.adaptive.enabled": "false",
    "spark.sql.autoBroadcastJoinThreshold": "-1",
    "spark.sql.codegen.wholeStage": "false",
}


def result(spark: SparkSession, query: str) -> tuple[str, Counter[str]]:
    frame = spark.sql(query)
    # As text, NaN equals itself and -0.0 differs from 0.0.
    return frame.schema.simpleString(), Counter(repr(tuple(row)) for row in frame.collect())


def difference(spark: SparkSession, pair: dict[str, str]) -> str | None:
    try:
        (types, rows), (new_types, new_rows) = (
            result(spark, pair[at]) for at in ("before", "after")
        )
    except (PySparkException, Py4JJavaError) as error:
        return f"{pair['name']}: {str(error)[:300]}"
    if types != new_types:
        return f"{pair['name']}: {types} became {new_types}"
    lost, gained = list(rows - new_rows), list(new_rows - rows)
    return f"{pair['name']}: lost {lost[:2]}, gained {gained[:2]}" if lost or gained else None


def differences(spark: SparkSession, lake: str, pairs: str) -> list[str]:
    for name, value in SETTINGS.items():
        spark.conf.set(name, value)
    for table in Path(lake).iterdir():
        spark.read.parquet(str(table)).createOrReplaceTempView(table.stem)
    with ThreadPoolExecutor(2) as pool:
        found = pool.map(lambda pair: difference(spark, pair), json.loads(Path(pairs).read_text()))
    return [text for text in found if text]


if __name__ == "__main__":
    from spark_session import start_spark

    print(json.dumps(differences(start_spark(), *sys.argv[1:])))
