"""The program that spark-submit runs: answers skewdoc's requests, one JSON line each."""

from __future__ import annotations

import json
import os
import queue
import socket
import threading
import traceback
from collections.abc import Iterable
from typing import Any

from pyspark import SparkContext
from pyspark.sql import SparkSession
from skewdoc_columns import Json, Refusal
from skewdoc_measuring import History, Trial, require_vacant
from skewdoc_profiling import candidate_keys, profile
from skewdoc_queries import Query, have_same_rows, release_results
from skewdoc_tables import Table, describe_columns, settings


def start_session() -> SparkSession:
    """Uses Hive's catalog where one is set up; elsewhere that would leave a new one on disk."""
    context: Any = SparkContext.getOrCreate()
    conf = dict(context.getConf().getAll())
    loader = context._jvm.java.lang.Thread.currentThread().getContextClassLoader()
    has_metastore = (
        loader.getResource("hive-site.xml") is not None
        or any("hive.metastore" in name or "javax.jdo" in name for name in conf)
        or os.path.isdir("metastore_db")
    )
    if has_metastore and "spark.sql.catalogImplementation" not in conf:
        # The session reads this from its context, which is running already.
        context._jsc.sc().conf().set("spark.sql.catalogImplementation", "hive")
    return SparkSession.builder.getOrCreate()


class Requests:
    """Each method is one kind of request."""

    def __init__(self) -> None:
        self.spark = start_session()
        self.history = History(self.spark)
        self.tables: dict[str, Table] = {}
        self.trials: list[Trial] = []
        self.queries: list[Query] = []

    def version(self) -> str:
        return self.spark.version

    def cores(self) -> int:
        return self.spark.sparkContext.defaultParallelism

    def open(self, name: str, table: Json, session: dict[str, str]) -> Json:
        with settings(self.spark, session):
            opened = self.tables[name] = Table(self.spark, table)
            columns = describe_columns(opened.frame)
        return {"source": opened.source, "columns": columns, "candidates": candidate_keys(columns)}

    def profile(self, names: list[str], job: Json, session: dict[str, str]) -> Json:
        with settings(self.spark, session):
            left, *right = (self.tables[name].frame for name in names)
            return profile(left, right[0] if right else None, job)

    def prepare(self, names: list[str], plans: list[Json], out: str | None) -> None:
        if out is not None:
            require_vacant(self.spark, out)
        self.trials = [Trial(self.spark, [self.tables[n] for n in names], plan) for plan in plans]

    def run(self, plan: int) -> Json:
        return self.trials[plan].run(self.history)

    def checksum(self, plan: int) -> Json:
        return self.trials[plan].checksum()

    def same_floats(self, plan: int) -> bool:
        return self.trials[plan].has_floats_of(self.trials[0])

    def write(self, plan: int, out: str, staging: str) -> None:
        self.trials[plan].write(out, staging)

    def locate(self, name: str, table: Json, session: dict[str, str]) -> None:
        with settings(self.spark, session):
            self.tables[name] = Table(self.spark, table)

    def compute_query(self, query: Json) -> Json:
        self.queries.append(Query(self.spark, self.tables, query))
        return self.queries[-1].compute()

    def same_rows(self, modes: list[str]) -> bool:
        before, after = self.queries[-2:]
        return have_same_rows(before.result, after.result, modes)

    def release_results(self) -> None:
        release_results(self.spark)

    def run_query(self, index: int) -> Json:
        return self.queries[-2:][index].run(self.history)


def listen(lines: Iterable[str], inbox: queue.Queue[Json]) -> None:
    """Ends this process, and so Spark, as soon as skewdoc is gone, even in the middle of a job."""
    try:
        for line in lines:
            inbox.put(json.loads(line))
    finally:
        os._exit(0)


def main() -> None:
    port, token = os.environ["SKEWDOC_DRIVER"].split(":")
    connection = socket.create_connection(("127.0.0.1", int(port)))
    connection.sendall(f"{token}\n".encode())
    inbox: queue.Queue[Json] = queue.Queue()
    lines = connection.makefile(encoding="utf-8")
    threading.Thread(target=listen, args=(lines, inbox), daemon=True).start()
    requests = None
    while True:
        request = inbox.get()
        reply: dict[str, Any]
        try:
            requests = requests or Requests()
            reply = {"result": getattr(requests, request["name"])(**request["arguments"])}
        except Refusal as refusal:
            reply = {"refusal": str(refusal)}
        except Exception as error:  # noqa: BLE001 (any failure is the answer to this request)
            traceback.print_exc()
            reply = {"failure": str(error) or repr(error)}
        connection.sendall(f"{json.dumps(reply)}\n".encode())


if __name__ == "__main__":
    main()
