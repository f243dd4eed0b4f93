// A query's SET statements act as --conf. They win over it, as in Spark, where they run later.
import type { QueryOptions } from '../../contract/options.js';
import { InputError } from '../../errors.js';
import type { Cluster } from '../../spark/cluster.js';
import { PARTITIONS } from '../../spark/settings.js';
import { confNotes } from '../options/conf-notes.js';
import { resolveCluster } from '../options/resolve.js';

type Conf = Cluster['conf'];

const asSet = (text: string): string => text.replaceAll('--conf ', 'SET ');

/** `options` hold the settings of both. Those of --conf alone must be known to be sound. */
export function clusterOfQuery(file: string, options: QueryOptions): Cluster {
  try {
    return resolveCluster(options);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new InputError(
      `${file}: ${asSet(error.message).replace('--partitions', `SET ${PARTITIONS}`)}`,
    );
  }
}

export function settingNotes(
  { conf = {}, partitions }: QueryOptions,
  settings: Conf,
  cluster: Cluster,
): string[] {
  const overridden = Object.keys(conf).filter(
    (name) => Object.hasOwn(settings, name) && settings[name] !== conf[name],
  );
  const kept = Object.entries(conf).filter(([name]) => !Object.hasOwn(settings, name));
  const isCountOverridden =
    partitions !== undefined &&
    PARTITIONS in settings &&
    Number(settings[PARTITIONS]) !== partitions;
  return [
    ...(overridden.length > 0
      ? [`The query's SET of ${overridden.join(', ')} wins over --conf, as it would in Spark.`]
      : []),
    ...(isCountOverridden ? [`--partitions wins over the query's SET of ${PARTITIONS}.`] : []),
    ...confNotes(Object.fromEntries(kept), cluster),
    ...confNotes(settings, cluster).map(asSet),
  ];
}
