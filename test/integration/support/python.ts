import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';

const PACKAGES = {
  spark4: ['pyspark==4.3.0'],
  spark3: ['pyspark==3.5.10'],
  tools: [
    'deltalake==1.7.0',
    'moto[s3,server]==5.2.7',
    'pyarrow==26.0.1',
    'ruff==0.17.8',
    'mypy==2.5.0',
  ],
  // DuckDB's extensions on PyPI load only in the release that they were built for.
  tpc: ['duckdb==1.5.5', 'duckdb-extension-tpcds==1.5.5', 'duckdb-extension-tpch==1.5.5'],
};

export type Environment = keyof typeof PACKAGES;

function requireCommand(command: string, flag: string) {
  try {
    execFileSync(command, [flag], { stdio: 'ignore' });
  } catch {
    throw new Error(`The integration tests need ${command} on PATH.`);
  }
}

/** The bin folder of a pinned virtual environment, made on first use and kept in the user's cache. */
export function environmentBin(name: Environment): string {
  if (name.startsWith('spark')) requireCommand('java', '-version');
  const pins = createHash('sha256').update(PACKAGES[name].join()).digest('hex').slice(0, 8);
  const folder = join(homedir(), '.cache', 'skewdoc-test', `${name}-${pins}`);
  const bin = join(folder, 'bin');
  if (!existsSync(join(folder, 'ready'))) {
    requireCommand('python3', '--version');
    rmSync(folder, { recursive: true, force: true });
    mkdirSync(folder, { recursive: true });
    execFileSync('python3', ['-m', 'venv', folder], { stdio: 'inherit' });
    execFileSync(join(bin, 'pip'), ['install', '--quiet', ...PACKAGES[name]], { stdio: 'inherit' });
    writeFileSync(join(folder, 'ready'), '');
  }
  return bin;
}

/** Variables that select an environment's Python and keep Spark and AWS clients on loopback. */
export function environmentVariables(name: Environment): NodeJS.ProcessEnv {
  const bin = environmentBin(name);
  return {
    ...process.env,
    PATH: `${bin}:${process.env.PATH}`,
    PYSPARK_PYTHON: join(bin, 'python'),
    PYTHONDONTWRITEBYTECODE: '1',
    SPARK_HOME: undefined,
    SPARK_LOCAL_IP: '127.0.0.1',
    SPARK_LOCAL_HOSTNAME: '127.0.0.1',
    AWS_EC2_METADATA_DISABLED: 'true',
  };
}

export default function setUpEnvironments() {
  for (const name of Object.keys(PACKAGES)) environmentBin(name as Environment);
}
