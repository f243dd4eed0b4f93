import type { Analysis, DiagnosisSummary } from '../../contract/analyze-report.js';
import type { Operation } from '../../contract/terms.js';
import { bytesText, countText, roughDurationText } from '../../words.js';
import { styled, type Headline, type Text } from '../document.js';
import { levelText, SEVERITY_TONES } from './common.js';
import { percent, times } from './figures.js';
import { columnsText, listSome, shortKeyText } from './keys.js';

const DOING: Readonly<Record<Operation, string>> = {
  group: 'Grouping by',
  aggregate: 'Aggregating by',
  join: 'Joining on',
  window: 'A window over',
  write: 'Writing by',
  apply: 'Work on whole groups of',
};

const LOAD_NAMES: Readonly<Record<DiagnosisSummary['decidedBy']['load'], string>> = {
  rows: 'rows',
  'other rows': 'right rows',
  'output rows': 'output rows',
  'partial results': 'partial results',
  bytes: 'bytes',
  'other bytes': "right side's bytes",
};

/** Under a further condition, a join's work is in the pairs that it compares. */
export function loadName({ decidedBy: { load }, join }: DiagnosisSummary): string {
  const isPairs = load === 'output rows' && join?.comparedPairs !== undefined;
  return isPairs ? 'compared pairs' : LOAD_NAMES[load];
}

/** A key with less of its partition than this does not explain that partition's size. */
const TELLING_SHARE = 0.2;

/** " (LAX, MSP)": the largest partition is not always the hottest key's. */
function culpritsText({
  decidedBy: { load, partition, amount },
  keys,
  join,
}: DiagnosisSummary): Text {
  const listed =
    load === 'output rows'
      ? join!.top.map((key) => ({ ...key, rows: key.outputRows }))
      : ({ rows: keys, 'other rows': join?.other.keys }[load as string]?.top ?? []).filter(
          ({ dropped, spread }) => !dropped && !spread,
        );
  const culprits = listed
    .filter((key) => key.partition === partition && key.rows >= TELLING_SHARE * amount)
    .map(({ value }) => shortKeyText(value));
  return culprits.length === 0
    ? ''
    : [culprits.length > 1 ? ' (keys ' : ' (key ', listSome(culprits), ')'];
}

function verdictText(diagnosis: DiagnosisSummary, doing: Text, verb: string): Text {
  const { decidedBy, skewRatio, severity } = diagnosis;
  if (decidedBy.amount === 0) return [doing, ' shuffles no rows.'];
  const about = diagnosis.skewRatioBounds ? 'about ' : '';
  const load = `${about}${percent(decidedBy.share)} of the ${loadName(diagnosis)}`;
  const excess = `${times(skewRatio)} the mean`;
  const doubt = diagnosis.uncertain ? '; the sample leaves the level uncertain' : '';
  if (diagnosis.scanOnly)
    return [
      `One block of the input cannot be split, and holds up the scan. `,
      doing,
      ' is not skewed.',
    ];
  if (severity !== 'none') {
    const place = [` ${verb} ${load} in partition ${decidedBy.partition}`, culpritsText(diagnosis)];
    return [doing, place, `, ${excess}${doubt}.`];
  }
  const luck = diagnosis.skewLevel === 'none' ? '' : ', which is the luck of the hash';
  return [doing, ` is not skewed: the largest partition has ${load}, ${excess}${luck}${doubt}.`];
}

/** A shorter task is not worth a word in the first sentence. */
const NOTICED_MS = 30_000;
const NOTICED_SHARES = 1.5;

function impactQualifier({
  severity,
  impact,
  slowestTask: task,
  hurtsFromScale,
  hurtsFromJoinScale,
}: Analysis): string | undefined {
  if (severity === 'none' || !task) return undefined;
  if (impact === 'handled') return 'but Spark handles it';
  if (impact !== 'none') return 'and it hurts';
  if (task.projectedMs >= NOTICED_MS && task.evenShares >= NOTICED_SHARES)
    return 'and it slows the stage';
  return (hurtsFromScale ?? hurtsFromJoinScale)
    ? 'but too small to hurt yet'
    : 'but it does not hurt at this size';
}

/** What the harm is, or else the ways in which a verdict is misread. */
function headlineDetail(analysis: Analysis): string | undefined {
  const { severity, impact, slowestTask: task, keys, sparkDefault, operation } = analysis;
  if (task && impact === 'memory')
    return `One task holds about ${bytesText(task.bytes)}, and has memory for about ${bytesText(task.memoryBytes)}.`;
  if (task && impact === 'straggler')
    return `One task of the ${task.stage} is projected to take ${roughDurationText(task.projectedMs)}, ${countText(task.evenShares)} times its even share.`;
  if (severity !== 'none' && !analysis.scanOnly && sparkDefault.includes('broadcast'))
    return 'Spark broadcasts this join, so no task reads that partition.';
  const isMilder = severity !== 'severe' && keys.level !== 'none' && keys.level !== severity;
  if (!isMilder || operation === 'aggregate') return undefined;
  return `The key ratio is ${keys.level}, but tasks get whole partitions, so those decide.`;
}

/** `doing` is the sentence's subject. */
export function analysisHeadline(
  diagnosis: Analysis,
  doing: Text = [`${DOING[diagnosis.operation]} `, columnsText(diagnosis.key)],
  verb = 'puts',
): Headline {
  const { severity, impact } = diagnosis;
  return {
    tone: impact === 'handled' ? 'good' : SEVERITY_TONES[severity],
    qualifier: impactQualifier(diagnosis),
    label: severity === 'none' ? 'no skew' : severity,
    text: verdictText(diagnosis, doing, verb),
    detail: headlineDetail(diagnosis),
  };
}

/** For a table of keys, with the reason where the verdict is milder than its ratio. */
export function severityText({ severity, skewLevel }: DiagnosisSummary): Text {
  const isLuck = severity === 'none' && skewLevel !== 'none';
  return [levelText(severity), isLuck ? styled('quiet', ' (hash luck)') : ''];
}
