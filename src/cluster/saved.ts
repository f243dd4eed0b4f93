// Checks the file that the notebook job writes.
import { savedProfileSchema, type SavedFile } from '../contract/saved-profile-schema.js';
import { InputError } from '../errors.js';

const VERSION = 1;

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
  const { data, error } = savedProfileSchema.safeParse(json);
  if (error) throw damagedProfile(name, `at ${error.issues[0]!.path.join('.')}`);
  if (!partsAgree(data)) throw damagedProfile(name, 'its parts disagree');
  return data;
}
