"""Runs a plan's PySpark, and reads what Spark recorded about its tasks."""

from __future__ import annotations

import json
import time
from collections.abc import Callable
from typing import Any

from pyspark.sql import DataFrame, SparkSession
from pyspark.sql import functions as F
from skewdoc_columns import Json, Refusal, column_at, row_hash
from skewdoc_tables import Table, hadoop_path

FLOAT_TOLERANCE = 1e-9


class History:
    """The store behind Spark's UI, which is filled even when the UI is off."""

    def __init__(self, spark: SparkSession) -> None:
        classic: Any = spark
        jackson = classic._jvm.com.fasterxml.jackson
        self.context = classic._jsc.sc()
        self.queries = classic._jsparkSession.sharedState().statusStore()
        # One JSON text a stage is far quicker than a call into the JVM for each figure.
        self.mapper = jackson.databind.ObjectMapper()
        self.mapper.registerModule(jackson.module.scala.DefaultScalaModule())

    def parse(self, value: Any) -> Any:
        return json.loads(self.mapper.writeValueAsString(value))

    def jobs(self, group: str) -> list[Json]:
        self.context.listenerBus().waitUntilEmpty(60_000)
        store = self.context.statusStore()
        ids = self.context.statusTracker().getJobIdsForGroup(group)
        return [self.parse(store.job(job_id)) for job_id in sorted(ids)]

    def stages(self, group: str) -> list[Json]:
        store = self.context.statusStore()
        stages = {}
        # By RDD, since adaptive execution gives a finished stage a new id in each later job.
        scanned: set[int] = set()
        parents: dict[int, set[int]] = {}
        for job in self.jobs(group):
            for stage_id in job["stageIds"]:
                stage = self.parse(store.lastStageAttempt(stage_id))
                if stage["status"] != "COMPLETE":
                    continue
                tasks = self.parse(store.taskList(stage_id, stage["attemptId"], 2**31 - 1))
                done = {t["index"]: t["taskMetrics"] for t in tasks if t["status"] == "SUCCESS"}
                if stage["shuffleReadRecords"] == 0:
                    scanned.update(stage["rddIds"])
                edges = self.parse(store.operationGraphForStage(stage_id).incomingEdges())
                parents[stage_id] = {edge["fromId"] for edge in edges}
                stages[stage_id] = {
                    "submittedAt": stage["submissionTime"],
                    "completedAt": stage["completionTime"],
                    "isBroadcast": any("broadcast exchange" in tag for tag in job["jobTags"]),
                    "shuffleReadRows": stage["shuffleReadRecords"],
                    "shuffleWriteBytes": stage["shuffleWriteBytes"],
                    "spilledBytes": stage["diskBytesSpilled"],
                    "tasks": [task_time(done[index]) for index in sorted(done)],
                }
        for stage_id, rdds in parents.items():
            stages[stage_id]["followsScans"] = bool(rdds) and rdds <= scanned
        return [stages[stage_id] for stage_id in sorted(stages)]

    def last_query_metrics(self, names: list[str]) -> dict[str, list[str]]:
        """As the UI shows them, such as `1.2 s`."""
        query = self.queries.executionsList(self.queries.executionsCount() - 1, 1).head()
        values = self.parse(self.queries.executionMetrics(query.executionId()))
        named = {str(m["accumulatorId"]): m["name"] for m in self.parse(query.metrics())}
        return {name: [v for key, v in values.items() if named.get(key) == name] for name in names}


def task_time(metrics: Json) -> Json:
    rows = metrics["inputMetrics"]["recordsRead"] + metrics["shuffleReadMetrics"]["recordsRead"]
    return {"ms": metrics["executorRunTime"], "rows": rows}


def timed_run(
    spark: SparkSession, history: History, label: str, rows: Callable[[], DataFrame]
) -> Json:
    """Makes the rows and discards them."""
    group = f"skewdoc-{time.monotonic_ns()}"
    spark.sparkContext.setJobGroup(group, label)
    started = time.perf_counter()
    rows().write.format("noop").mode("overwrite").save()
    wall_ms = (time.perf_counter() - started) * 1000
    stages = history.stages(group)
    metrics = history.last_query_metrics(
        ["time to build", "time to broadcast", "number of skewed partitions"]
    )
    return {
        "wallMs": wall_ms,
        "stages": stages,
        "broadcastTimes": metrics["time to build"] + metrics["time to broadcast"],
        "splitPartitions": sum(
            int(count.replace(",", "")) for count in metrics["number of skewed partitions"]
        ),
    }


class Trial:
    """One plan, in a session of its own so that its settings reach no other."""

    def __init__(self, root: SparkSession, tables: list[Table], plan: Json) -> None:
        self.plan = plan
        self.spark = root.newSession()
        self.configure(plan["settings"])
        self.tables = [table.load(self.spark) for table in tables]
        self.module: Json = {"__name__": "skewdoc_fix"}
        exec(compile(plan["code"], "skewdoc_fix.py", "exec"), self.module)  # noqa: S102

    def configure(self, values: dict[str, str]) -> None:
        for name, value in values.items():
            self.spark.conf.set(name, value)

    def result(self) -> DataFrame:
        self.spark.catalog.clearCache()
        result: DataFrame = self.module["apply_fix"](self.spark, *self.tables)
        self.configure(self.plan["overrides"])
        return result

    def run(self, history: History) -> Json:
        return timed_run(self.spark, history, self.plan["label"], self.rows_to_write)

    def rows_to_write(self) -> DataFrame:
        """A partitioned write sorts each task's rows by folder."""
        folders = [column_at([name]) for name in self.plan["folders"]]
        return self.result().sortWithinPartitions(*folders) if folders else self.result()

    def hashed(self) -> DataFrame:
        """Each result row as a hash of its exact columns, then its float sums and means."""
        result = self.result()
        fields = result.schema.fields
        result = result.toDF(*[f"c{index}" for index in range(len(fields))])
        inexact = [i for i, field in enumerate(fields) if field.name in self.plan["inexact"]]
        exact = [(F.col(f"c{i}"), f.dataType) for i, f in enumerate(fields) if i not in inexact]
        floats = F.array(*[F.col(f"c{index}") for index in inexact]).cast("array<double>")
        return result.select(row_hash(exact).alias("hash"), floats.alias("floats"))

    def checksum(self) -> Json:
        total = F.sum(F.col("hash").cast("decimal(38,0)"))
        rows, checksum = self.hashed().agg(F.count("*"), total).collect()[0]
        return {"rows": rows, "checksum": f"{int(checksum or 0) % 2**64:016x}"}

    def has_floats_of(self, reference: Trial) -> bool:
        """Sums taken in another order differ in their last digits, so compare them key by key."""
        theirs = reference.hashed().toDF("hash", "expected")
        pairs = self.hashed().join(theirs, "hash")
        pairs = pairs.select(F.inline(F.arrays_zip("floats", "expected")))
        found, expected = F.col("floats"), F.col("expected")
        gap = F.abs(found - expected)
        allowed = F.greatest(F.abs(expected), F.lit(1.0)) * FLOAT_TOLERANCE
        is_close = (gap < float("inf")) & (gap <= allowed)
        return pairs.where(~(found.eqNullSafe(expected) | is_close.eqNullSafe(True))).isEmpty()

    def write(self, out: str, staging: str) -> None:
        files, target = hadoop_path(self.spark, out)
        staged = hadoop_path(self.spark, staging)[1]
        try:
            result = self.result()
            result = result.toDF(*storable_names(result.columns))
            result.write.partitionBy(*self.plan["folders"]).parquet(staging)
            require_vacant(self.spark, out)
            files.delete(target, False)
            if not files.rename(staged, target):
                raise Refusal(f"{out}: the result could not be moved there.")
        finally:
            files.delete(staged, True)


def storable_names(names: list[str]) -> list[str]:
    """Parquet cannot hold two columns of one name: the later gets a suffix, as it does locally."""
    stored: list[str] = []
    for name in names:
        if name.lower() in map(str.lower, stored):
            while name.lower() in map(str.lower, names + stored):
                name += "_other"
        stored.append(name)
    return stored


def require_vacant(spark: SparkSession, out: str) -> None:
    files, target = hadoop_path(spark, out)
    if files.exists(target) and len(files.listStatus(target)) > 0:
        raise Refusal(f"{out} is not empty. Give --out a new or empty folder.")
