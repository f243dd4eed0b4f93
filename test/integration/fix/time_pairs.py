"""Times pairs of scripts: time_pairs.py PAIRS.json. Prints each run's stages and tasks as JSON."""

from __future__ import annotations

import json
import sys
from collections import defaultdict
from pathlib import Path
from typing import Any

from lakes import run_script, session_on
from pyspark.sql import SparkSession
from spark_session import start_spark

RUNS = 3
SIDES = ("before", "after")
LOGS = Path("logs").resolve()
CONTEXT = {
    "spark.driver.memory": "4g",
    # Timings need the full compiler, and the two texts must not push each other's code out.
    "spark.driver.extraJavaOptions": "-XX:+UseParallelGC",
    "spark.sql.codegen.cache.maxEntries": "2000",
    "spark.eventLog.enabled": "true",
    "spark.eventLog.compress": "false",
    "spark.eventLog.rolling.enabled": "false",
    "spark.eventLog.dir": str(LOGS),
}


def run(root: SparkSession, pair: dict[str, Any], side: str, label: str) -> None:
    spark = session_on(root, pair["tables"], pair["conf"])
    root.sparkContext.setLocalProperty("run", label)
    run_script(spark, pair[side]).write.format("noop").mode("overwrite").save()
    root.sparkContext.setLocalProperty("run", "")


def task_of(metrics: dict[str, Any]) -> dict[str, int]:
    return {
        "shuffled": metrics["Shuffle Read Metrics"]["Total Records Read"],
        "scanned": metrics["Input Metrics"]["Records Read"],
        "ms": metrics["Executor Run Time"] + metrics["Executor Deserialize Time"],
    }


def stages_by_run(log: Path) -> dict[str, list[list[dict[str, int]]]]:
    stages: dict[int, list[dict[str, int]]] = {}
    runs = defaultdict(list)
    for line in log.open():
        event = json.loads(line)
        if event["Event"] == "SparkListenerStageSubmitted":
            tasks = stages[event["Stage Info"]["Stage ID"]] = []
            runs[event.get("Properties", {}).get("run")].append(tasks)
        elif event["Event"] == "SparkListenerTaskEnd" and "Task Metrics" in event:
            stages[event["Stage ID"]].append(task_of(event["Task Metrics"]))
    return runs


def main() -> None:
    pairs = json.loads(Path(sys.argv[1]).read_text())
    LOGS.mkdir()
    root = start_spark({**CONTEXT, "spark.local.dir": str(Path("local").resolve())})
    for side in SIDES:
        run(root, pairs[0], side, "warm-up")
    for at, pair in enumerate(pairs):
        for turn in range(RUNS):
            for side in SIDES if turn % 2 == 0 else reversed(SIDES):
                run(root, pair, side, f"{at} {side} {turn}")
    root.stop()
    runs = stages_by_run(next(LOGS.glob("local-*")))
    answers = [
        {side: [runs[f"{at} {side} {turn}"] for turn in range(RUNS)] for side in SIDES}
        for at in range(len(pairs))
    ]
    print(json.dumps(answers))


if __name__ == "__main__":
    main()
