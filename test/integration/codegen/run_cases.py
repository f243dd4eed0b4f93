"""Runs emitted code in every language beside the plain operation, and prints what differs."""

from __future__ import annotations

import json
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import reduce
from pathlib import Path
from typing import Any
from unittest.mock import patch

import pyspark
from pyspark.sql import Column, DataFrame, GroupedData, SparkSession, Window
from pyspark.sql import functions as F
from pyspark.sql.types import DataType, DoubleType, MapType
from spark_session import start_spark

Json = dict[str, Any]

# Nothing here may do a remedy's work for it. The time zone is not UTC, so that literals must be.
PLAIN_SESSION = {
    "spark.sql.adaptive.enabled": "false",
    "spark.sql.autoBroadcastJoinThreshold": "-1",
    "spark.sql.variable.substitute": "true",
    "spark.sql.shuffle.partitions": "1",
    "spark.sql.session.timeZone": "America/New_York",
}
QUICK = {
    "spark.sql.codegen.wholeStage": "false",
    "spark.sql.codegen.factoryMode": "NO_CODEGEN",
    "spark.sql.ui.explainMode": "simple",
    "spark.sql.artifact.isolation.enabled": "false",
    "spark.shuffle.sort.bypassMergeThreshold": "0",
    "spark.buffer.pageSize": "256k",
    "spark.python.sql.dataFrameDebugging.enabled": "false",
    "spark.shuffle.compress": "false",
    "spark.shuffle.checksum.enabled": "false",
    "spark.broadcast.compress": "false",
}
COUNT_GROUPS = """
object Work {
  import org.apache.spark.sql.Encoders.{STRING, scalaLong, tuple}
  def countGroups(result: DataFrame): DataFrame = SkewFix.applyGroups(result) { (key, rows) =>
    Iterator((Option(key.get(0)).map(_.toString).orNull, rows.size.toLong))
  }(tuple(STRING, scalaLong)).toDF("k", "count")
}
"""


def compile_scala(cases: list[Json], folder: Path) -> None:
    for at, case in enumerate(cases):
        source = f"package case{at}\n{case['code'].get('scala', '')}"
        source += COUNT_GROUPS if case["groupsBy"] else ""
        (folder / f"case{at}.scala").write_text(source, encoding="utf-8")
    jars = Path(pyspark.__file__).parent / "jars" / "*"
    java = ["java", "-XX:TieredStopAtLevel=1", "-cp", str(jars), "scala.tools.nsc.Main"]
    flags = ["-usejavacp", "-encoding", "UTF-8", "-deprecation", "-Xfatal-warnings"]
    sources = map(str, folder.glob("*.scala"))
    subprocess.run([*java, *flags, "-d", str(folder), *sources], check=True, stdout=sys.stderr)


def make_table(spark: SparkSession, table: Json) -> DataFrame:
    if "path" in table:
        return spark.read.parquet(table["path"]).where(table["where"])
    rows = spark.range(0, table["rows"], 1, 2).selectExpr(*table["expressions"])
    return rows.toDF(*table["names"])


def apply_code(
    spark: SparkSession, at: int, language: str, source: str, inputs: list[DataFrame]
) -> tuple[DataFrame, Callable[[str], None] | None]:
    """The result, and a function that writes it to a path where the language has one."""
    if language == "pyspark":
        module: Json = {}
        exec(source, module)  # noqa: S102
        result = module["apply_fix"](spark, *inputs)
        return result, lambda path: module["write"](result, path)
    if language == "scala":
        fix = getattr(spark._jvm, f"case{at}").SkewFix
        frame = fix.applyFix(spark._jsparkSession, *(table._jdf for table in inputs))
        return DataFrame(frame, spark), lambda path: fix.write(frame, path)
    for name, table in zip(["data", "other"], inputs):
        table.createOrReplaceTempView(name)
    start = 0
    for setting in re.finditer(r"^SET .*;$", source, re.MULTILINE):
        spark.sql(source[start : setting.end()])
        start = setting.end()
    return spark.sql(source[start:]), None


def count_groups(
    spark: SparkSession, at: int, language: str, case: Json, result: DataFrame
) -> DataFrame:
    """The user's own work after an apply's code. A count stands in for pandas, which is absent."""
    key = F.col("`" + case["groupsBy"].replace("`", "``") + "`")
    if language == "scala":
        return DataFrame(getattr(spark._jvm, f"case{at}").Work.countGroups(result._jdf), spark)
    if language == "pyspark":
        module: Json = {}
        exec(case["code"][language], module)  # noqa: S102
        with patch.object(GroupedData, "applyInPandas", lambda groups, *_: groups.count()):
            counts = module["apply_groups"](result, None, "")
    else:
        counts = result.groupBy(key, *{"placement"} & set(result.columns)).count()
    return counts.select(key.cast("string").alias("k"), "count")


def exchanges(frame: DataFrame) -> list[str]:
    """Each shuffle's kind and partition count. Placing by id counts as a hash."""
    plan = frame._jdf.queryExecution().executedPlan().toString()
    found = re.findall(r"\bExchange (\w+?)(?:[pP]artitioning)?\((?:.*, )?(\d+)\), [A-Z]", plan)
    return [f"{re.sub('shuffle.*', 'hash', kind.lower())} {count}" for kind, count in found]


def folders_written(write: Callable[[str], None]) -> list[str]:
    with tempfile.TemporaryDirectory() as folder:
        write(f"{folder}/out")
        return sorted(path.name for path in Path(folder, "out").iterdir() if path.is_dir())


def comparable(frame: DataFrame, language: str) -> DataFrame:
    """Columns by position, maps as text, and doubles to a millionth."""

    def column(at: int, kind: DataType) -> Column:
        value = F.col(f"c{at}")
        if isinstance(kind, MapType):
            return F.to_json(value)
        return F.round(value, 6) if isinstance(kind, DoubleType) else value

    kinds = [field.dataType for field in frame.schema]
    renamed = frame.toDF(*(f"c{at}" for at in range(len(kinds))))
    columns = [column(at, kind).alias(f"c{at}") for at, kind in enumerate(kinds)]
    return renamed.select(F.lit(language).alias("language"), *columns)


def busiest_task(spark: SparkSession, group: str) -> tuple[int, int]:
    """The rows and bytes of the task that reads most from a shuffle, by Spark's own metrics."""
    context = spark.sparkContext
    core = context._jsc.sc()
    core.listenerBus().waitUntilEmpty()
    tracker = context.statusTracker()
    jobs = [tracker.getJobInfo(job) for job in tracker.getJobIdsForGroup(group)]
    most = (0, 0)
    for stage in {stage for job in jobs if job for stage in job.stageIds}:
        tasks = core.statusStore().taskList(stage, 0, 1000)
        for at in range(tasks.size()):
            read = tasks.apply(at).taskMetrics().get().shuffleReadMetrics()
            most = max(most, (read.recordsRead(), read.localBytesRead()))
    return most


def reset(spark: SparkSession, case: Json, session: Json) -> None:
    for name in case["settings"]:
        spark.conf.unset(name)
    for name, value in {**PLAIN_SESSION, **session}.items():
        spark.conf.set(name, value)


def run_case(spark: SparkSession, at: int, case: Json, inputs: list[DataFrame]) -> Json:
    def nth(index: int) -> Column:
        return F.col("`" + inputs[0].columns[index].replace("`", "``") + "`")

    names = {"F": F, "Window": Window, "nth": nth, **dict(zip(["data", "other"], inputs))}
    plain = eval(f"({case['plain']})", names)
    outcome: Json = {"schema": plain.dtypes, "languages": {}}
    results = []
    for language, source in case["code"].items():
        reset(spark, case, case["session"])
        result, write = apply_code(spark, at, language, source, inputs)
        if case["groupsBy"]:
            result = count_groups(spark, at, language, case, result)
        seen = outcome["languages"][language] = {
            "schema": result.dtypes,
            "exchanges": exchanges(result),
            "settings": {name: spark.conf.get(name) for name in case["settings"]},
        }
        if case["writes"] and write:
            seen["folders"] = folders_written(write)
        if case["measure"]:
            spark.sparkContext.setJobGroup(f"{at}-{language}", language)
            result = result.localCheckpoint()
            seen["busiest"], seen["bytes"] = busiest_task(spark, f"{at}-{language}")
        results.append(comparable(result, language))
    actual = reduce(DataFrame.union, results).coalesce(1).localCheckpoint()
    reset(spark, case, {})
    languages = F.explode(F.array(*map(F.lit, case["code"])))
    expected = comparable(plain, "").withColumn("language", languages).coalesce(1).localCheckpoint()
    extra = actual.exceptAll(expected).withColumn("is", F.lit("extra"))
    missing = expected.exceptAll(actual).withColumn("is", F.lit("missing"))
    differences = extra.union(missing).select(F.to_json(F.struct("*")))
    outcome["differences"] = [row[0] for row in differences.collect()[:6]]
    outcome["rows"] = expected.count()
    return outcome


def main() -> None:
    job = json.loads(Path(sys.argv[1]).read_text(encoding="utf-8"))
    with tempfile.TemporaryDirectory() as classes:
        compile_scala(job["cases"], Path(classes))
        spark = start_spark({"spark.driver.extraClassPath": classes, **QUICK, **PLAIN_SESSION})
        tables = {
            name: make_table(spark, table).localCheckpoint()
            for name, table in job["tables"].items()
        }
        outcomes = {}
        for at, case in enumerate(job["cases"]):
            try:
                inputs = [tables[name] for name in case["tables"]]
                outcomes[case["name"]] = run_case(spark, at, case, inputs)
            except Exception as error:  # noqa: BLE001 - reported by the case it belongs to
                outcomes[case["name"]] = {"error": str(error)[:1500]}
            reset(spark, case, {})
        spark.stop()
    print(json.dumps(outcomes))


main()
