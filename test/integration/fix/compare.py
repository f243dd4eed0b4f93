"""Compares the results of pairs of scripts: compare.py PAIRS.json. Prints the answers as JSON."""

from __future__ import annotations

import json
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from lakes import database_of, run_script, session_on
from py4j.protocol import Py4JJavaError
from pyspark.errors import PySparkException
from pyspark.sql import DataFrame, SparkSession
from pyspark.sql import functions as sf
from spark_session import start_spark

SHOWN = 6
CONTEXT = {
    "spark.driver.memory": "3g",
    "spark.driver.extraJavaOptions": (
        "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC -XX:ReservedCodeCacheSize=256m"
    ),
    "spark.buffer.pageSize": "1m",
    "spark.shuffle.sort.bypassMergeThreshold": "1",
    "spark.sql.codegen.cache.maxEntries": "2000",
    "spark.sql.ui.retainedExecutions": "5",
}


def comparable(result: DataFrame) -> DataFrame:
    """Names can repeat, and the last digits of a sum of doubles depend on its order."""
    named = result.toDF(*(f"c{at}" for at in range(len(result.columns))))
    columns = [
        sf.col(name).cast("float") if kind == "double" else sf.col(name)
        for name, kind in named.dtypes
    ]
    # Computed once, though each is read twice, and out of the optimizer's sight.
    return named.select(columns).localCheckpoint(eager=False)


def differences(spark: SparkSession, pair: dict[str, Any]) -> list[str]:
    original = run_script(spark, pair["before"])
    before = comparable(original)
    fixed = run_script(spark, pair["after"])
    if original.dtypes != fixed.dtypes:
        return [f"columns {original.dtypes} became {fixed.dtypes}"]
    after = comparable(fixed)
    spark.conf.set("spark.sql.shuffle.partitions", "1")
    lost = before.exceptAll(after).withColumn("change", sf.lit("lost"))
    gained = after.exceptAll(before).withColumn("change", sf.lit("gained"))
    return [f"{row[-1]} {row[:-1]}" for row in lost.union(gained).collect()[:SHOWN]]


def answer(root: SparkSession, pair: dict[str, Any]) -> list[str]:
    try:
        return differences(session_on(root, pair["tables"], pair["conf"]), pair)
    except (PySparkException, Py4JJavaError) as error:
        return [f"Spark failed: {str(error)[:600]}"]


def main() -> None:
    pairs = json.loads(Path(sys.argv[1]).read_text())
    root = start_spark({**CONTEXT, "spark.local.dir": str(Path("local").resolve())})
    for pair in pairs:
        database_of(root, pair["tables"])
    # Two at a time, so that one plans while the other runs.
    with ThreadPoolExecutor(2) as pool:
        print(json.dumps(list(pool.map(lambda pair: answer(root, pair), pairs))))


if __name__ == "__main__":
    main()
