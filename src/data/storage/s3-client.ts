import type * as S3 from '@aws-sdk/client-s3';
import { InputError } from '../../errors.js';
import { SILENCE_MS } from './remote.js';

type Sdk = typeof S3;
type S3Client = S3.S3Client;

const DEFAULT_REGION = 'us-east-1';
const CONNECT_MS = 10_000;

let connection: Promise<{ sdk: Sdk; client: S3Client }> | undefined;

async function connect(): Promise<{ sdk: Sdk; client: S3Client }> {
  // The SDK warns about Node versions that it will drop one day, which a user can do nothing with.
  process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';
  const sdk = await import('@aws-sdk/client-s3');
  const { AWS_ENDPOINT_URL_S3, AWS_ENDPOINT_URL } = process.env;
  const settings = {
    followRegionRedirects: true,
    // MinIO and its like seldom have a host name for each bucket.
    forcePathStyle: Boolean(AWS_ENDPOINT_URL_S3 ?? AWS_ENDPOINT_URL),
    // A stored checksum covers the whole object, never a range.
    responseChecksumValidation: 'WHEN_REQUIRED',
    requestHandler: { connectionTimeout: CONNECT_MS, socketTimeout: SILENCE_MS },
    // `retrying` does it, as it also sees a body that breaks off.
    maxAttempts: 1,
  } as const;
  const client = new sdk.S3Client(settings);
  const hasRegion = await client.config.region().then(Boolean, () => false);
  return {
    sdk,
    client: hasRegion ? client : new sdk.S3Client({ ...settings, region: DEFAULT_REGION }),
  };
}

export function httpStatus(error: unknown): number | undefined {
  return (error as { $metadata?: { httpStatusCode?: number } }).$metadata?.httpStatusCode;
}

export function accessDenied(name: string): InputError {
  return new InputError(
    `${name}: access denied. Check the AWS credentials, and that they allow s3:ListBucket and s3:GetObject.`,
  );
}

/** The SDK's own messages can quote key ids and signatures, so only an error's name is passed on. */
function explained(name: string, error: unknown): unknown {
  const kind = error instanceof Error ? error.name : '';
  const status = httpStatus(error);
  if (/Credentials|TokenProvider/.test(kind)) {
    return new InputError(
      `${name}: no AWS credentials found. Set AWS_PROFILE, or AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY.`,
    );
  }
  if (status === 403 || /Token/.test(kind)) return accessDenied(name);
  if (status === 404) {
    return new InputError(
      `${name}: no such ${kind === 'NoSuchBucket' ? 'bucket' : 'object'}. Check the path.`,
    );
  }
  if (status === undefined || status < 300) return error;
  if (status >= 500 || status === 429 || kind === 'RequestTimeout') return new Error(kind);
  return new InputError(
    `${name}: S3 answered ${status} (${kind}). Check the path, AWS_REGION and AWS_ENDPOINT_URL.`,
  );
}

/** Makes one request with this thread's client, which has the SDK's usual credentials, region and endpoint. */
export async function callS3<T>(
  name: string,
  request: (client: S3Client, sdk: Sdk) => Promise<T>,
): Promise<T> {
  const { client, sdk } = await (connection ??= connect());
  try {
    return await request(client, sdk);
  } catch (error) {
    throw explained(name, error);
  }
}
