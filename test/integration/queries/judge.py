"""Answers each question of a JSON file in one Spark process, and writes each answer to its file."""

from __future__ import annotations

import json
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path
from typing import Any

from exchanges import PlanReader
from pyspark.errors import PySparkException
from pyspark.sql import SparkSession
from spark_session import start_spark

CONTEXT = {
    "spark.driver.memory": "3g",
    "spark.driver.extraJavaOptions": (
        "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC -XX:ReservedCodeCacheSize=256m"
    ),
    # One task counts all the partitions of a join, and holds a page or more for each.
    "spark.buffer.pageSize": "1m",
    # One file for each map task, not one for each partition: the rows are the same.
    "spark.shuffle.sort.bypassMergeThreshold": "1",
    "spark.sql.codegen.cache.maxEntries": "2000",
    "spark.sql.ui.retainedExecutions": "5",
}


@cache
def session_for(root: SparkSession, tables: str, conf: tuple[tuple[str, str], ...]) -> SparkSession:
    spark = root.newSession()
    if spark.version.startswith("3."):
        # Its vectorized reader refuses the padding that DuckDB writes after a bit-packed run.
        spark.conf.set("spark.sql.parquet.enableVectorizedReader", "false")
    for name, value in conf:
        spark.conf.set(name, value)
    for table in Path(tables).iterdir():
        # Files of equal size go to map tasks in the order listed, so it must not be the disk's own.
        files = sorted(str(file) for file in table.iterdir())
        spark.read.parquet(*files).createOrReplaceTempView(table.name)
    return spark


def judge(spark: Any, text: str) -> dict[str, Any]:
    # Plans read their settings from the thread's active session.
    java_session = spark._jsparkSession
    getattr(spark._jvm, java_session.getClass().getName()).setActiveSession(java_session)
    plan = spark.sql(text)._jdf.queryExecution().executedPlan()
    if plan.nodeName() == "AdaptiveSparkPlan":
        plan.finalPhysicalPlan()
        return {"plan": plan.executedPlan().toString(), "exchanges": [], "joins": []}
    reader = PlanReader(spark)
    reader.visit(plan)
    return {"plan": plan.toString(), "exchanges": reader.exchanges, "joins": reader.joins}


def answer(spark: SparkSession, question: dict[str, Any]) -> None:
    try:
        truth = judge(spark, question["text"])
    except PySparkException as error:
        print(f"{question['name']}: {str(error)[:500]}")
        return
    unfinished = Path(f"{question['answer']}.part")
    unfinished.write_text(json.dumps(truth))
    unfinished.replace(question["answer"])


def main() -> None:
    questions = json.loads(Path(sys.argv[1]).read_text())
    root = start_spark({**CONTEXT, "spark.local.dir": str(Path("local").resolve())})
    sessions = [
        session_for(root, each["tables"], tuple(each["conf"].items())) for each in questions
    ]
    # Two at a time, so that one plans while the other runs.
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(answer, sessions, questions))


if __name__ == "__main__":
    main()
