import { expect, test } from 'vitest';
import { innermostCause, masterWatcher } from '../../src/cluster/failure.js';
import { tableRequest } from '../../src/cluster/requests.js';
import { secretHider } from '../../src/cluster/secrets.js';

test('the cause of a failed job is its innermost exception', () => {
  const trace = `Error: An error occurred while calling o61.save.
: org.apache.spark.SparkException: Job aborted due to stage failure: Task 0 failed 4 times
\tat org.apache.spark.scheduler.DAGScheduler.abortStage(DAGScheduler.scala:2792)
Caused by: org.apache.spark.SparkException: Exception thrown in awaitResult
Caused by: java.io.IOException: No space left on device
\t... 12 more`;
  expect(innermostCause(trace)).toBe('java.io.IOException: No space left on device');
});

test('a known cause comes with the next step', () => {
  expect(
    innermostCause(
      'Error: [DATA_SOURCE_NOT_FOUND] Failed to find the data source: delta. SQLSTATE: 42K02',
    ),
  ).toBe(
    '[DATA_SOURCE_NOT_FOUND] Failed to find the data source: delta. Add its connector with --conf spark.jars.packages=...',
  );
});

test('one of two masters may be down', () => {
  const watch = masterWatcher('spark://a:1,b:2');
  expect(watch('Failed to connect to master a:1')).toBeNull();
  expect(watch('Failed to connect to master a:1')).toBeNull();
  expect(watch('Failed to connect to master b:2')).toBe('a:1, b:2');
});

test('secrets are hidden however they are spelled, and nothing else is', () => {
  const hide = secretHider(
    {
      'spark.hadoop.fs.s3a.session.token': 'a/b+c"d',
      'spark.hadoop.fs.s3a.aws.credentials.provider': 'org.Provider',
      'spark.authenticate.secret.enabled': 'true',
    },
    { AWS_SECRET_ACCESS_KEY: 'from-env', PWD: '/home/me' },
  );
  expect(hide('a/b+c"d a%2Fb%2Bc%22d a/b+c\\"d from-env')).toBe('*** *** *** ***');
  expect(hide('org.Provider true /home/me')).toBe('org.Provider true /home/me');
});

test("a URL's password is hidden, and a port is not taken for one", () => {
  const hide = secretHider({});
  expect(hide('s3a://id:se/cret@bucket/a')).toBe('s3a://id:***@bucket/a');
  expect(hide('hdfs://node:8020/users/me@corp/a')).toBe('hdfs://node:8020/users/me@corp/a');
});

test('Spark is given the character that --delimiter tab names', () => {
  expect(tableRequest(['a.txt'], { delimiter: 'tab' }).textOptions).toEqual({ sep: '\t' });
});
