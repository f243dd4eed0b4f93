"""Writes a TPC suite's tables and query texts: make_tpc.py tpch|tpcds SCALE FOLDER."""

from __future__ import annotations

import math
import re
import sys
from importlib.resources import files
from pathlib import Path

import duckdb

ROWS_PER_FILE = 75_000
MOST_FILES = 8


def connect(suite: str) -> duckdb.DuckDBPyConnection:
    database = duckdb.connect(config={"autoinstall_known_extensions": False})
    package = Path(str(files(f"duckdb_extension_{suite}")))
    database.execute(f"LOAD '{next(package.rglob('*.duckdb_extension'))}'")
    return database


def write_table(database: duckdb.DuckDBPyConnection, table: str, folder: Path) -> None:
    [(rows,)] = database.execute(f"SELECT count(*) FROM {table}").fetchall()
    parts = min(MOST_FILES, max(1, math.ceil(rows / ROWS_PER_FILE)))
    size = math.ceil(rows / parts)
    folder.mkdir(parents=True)
    for part in range(parts):
        own = f"SELECT * FROM {table} LIMIT {size} OFFSET {part * size}"
        database.execute(f"COPY ({own}) TO '{folder / f'part-{part}.parquet'}'")


def for_spark(text: str) -> str:
    """Only spelling changes: Spark quotes names with backticks."""
    return re.sub(r'"([^"]+)"', r"`\1`", text).strip().rstrip(";") + "\n"


def main() -> None:
    suite, scale, folder = sys.argv[1], float(sys.argv[2]), Path(sys.argv[3])
    database = connect(suite)
    database.execute(f"CALL {'dbgen' if suite == 'tpch' else 'dsdgen'}(sf = {scale})")
    for (table,) in database.execute("SHOW TABLES").fetchall():
        write_table(database, table, folder / "tables" / table)
    (folder / "queries").mkdir()
    for number, text in database.execute(f"FROM {suite}_queries()").fetchall():
        (folder / "queries" / f"q{number:02}.sql").write_text(for_spark(text))


if __name__ == "__main__":
    main()
