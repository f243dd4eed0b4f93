// The file that the notebook job writes. Version 1 may gain fields and never lose one.
import { z } from 'zod';
import { InputError } from '../errors.js';
import { JOIN_TYPES, OPERATIONS } from '../spark/shuffle.js';
import { scanSummary, tableSummary } from './summary.js';

const VERSION = 1;
const list = z.union([z.string(), z.array(z.string())]).optional();

const savedFile = z.object({
  spark: z.string().regex(/^\d+\.\d+/),
  ansi: z.boolean(),
  workload: z.object({
    op: z.enum(OPERATIONS).optional(),
    how: z.enum(JOIN_TYPES).optional(),
    agg: list,
    orderBy: list,
    join: list,
    joinKey: list,
    where: list,
    select: list,
  }),
  partitions: z.int().min(1).max(100_000),
  weighed: z.boolean(),
  keys: z.array(z.array(z.string()).min(1)).min(1),
  tables: z.object({ data: tableSummary, other: tableSummary.optional() }),
  summary: scanSummary,
});

type SavedFile = z.infer<typeof savedFile>;

function partsAgree({ workload, keys, partitions, tables, summary }: SavedFile): boolean {
  const joinParts = [workload.join, tables.other, summary.other, summary.join].map(Boolean);
  const sides = [summary.data, ...(summary.other ? [summary.other] : [])];
  const byKey = [...sides.map((side) => side.keys), ...(summary.join ? [summary.join] : [])];
  const placed = [
    ...byKey.flat().flatMap((key): { partition: number }[] => key.partitions),
    ...sides.flatMap((side) => side.keys.flatMap((key) => key.heavy)),
  ];
  return (
    new Set(joinParts).size === 1 &&
    byKey.every((each) => each.length === keys.length) &&
    summary.data.keys.every(({ types }, at) => types.length === keys[at]!.length) &&
    placed.every(({ partition }) => partition < partitions)
  );
}

export function damagedProfile(name: string, cause: string): InputError {
  return new InputError(
    `${name}: this profile is damaged (${cause}). Download it again, or rerun the job.`,
  );
}

export function parseSavedFile(name: string, text: string): SavedFile {
  let json: { skewdocProfile?: unknown };
  try {
    json = JSON.parse(text) as typeof json;
  } catch {
    throw damagedProfile(name, 'it is cut short or not JSON');
  }
  if (json.skewdocProfile !== VERSION) {
    throw new InputError(
      `${name}: this profile is of version ${JSON.stringify(json.skewdocProfile)}, and this skewdoc reads version ${VERSION}. Upgrade skewdoc.`,
    );
  }
  const { data, error } = savedFile.safeParse(json);
  if (error) throw damagedProfile(name, `at ${error.issues[0]!.path.join('.')}`);
  if (!partsAgree(data)) throw damagedProfile(name, 'its parts disagree');
  return data;
}
