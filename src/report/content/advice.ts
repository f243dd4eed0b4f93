// Why a key is skewed, whether Spark copes, and what to do.
import type { Analysis, Finding, Remedy } from '../../contract/analyze-report.js';
import { footnote, paragraph, styled, type Block, type Section, type Text } from '../document.js';
import { codeBlocks, listBlocks, rejectedBlocks, remedyText, sentence } from './common.js';
import { speedText } from './figures.js';
import { listSome, shortKeyText } from './keys.js';

const REMEDIES_SHOWN = 2;
const AQE_TONES = { yes: 'good', borderline: 'warning', no: 'bad' } as const;

export function findingText({ rule, keys, message, advice }: Finding): Text {
  const isTelling = keys.some((key) => key.length > 1 || key[0] !== null);
  const named = isTelling ? [' [', listSome(keys.map(shortKeyText)), ']'] : '';
  return [styled('strong', rule), named, `: ${sentence(message)} ${sentence(advice)}`.trimEnd()];
}

export function aqeBlocks({ aqe, join, severity, sparkDefault }: Analysis): Block[] {
  if (!join || sparkDefault.includes('broadcast')) return [];
  if (severity === 'none' && aqe.answer === 'no') return [paragraph(sentence(aqe.reason))];
  const settings = Object.entries(aqe.settings).map(([name, value]) => `${name}=${value}`);
  return [
    paragraph(
      'Will AQE fix this by itself? ',
      styled(AQE_TONES[aqe.answer], `${aqe.answer[0]!.toUpperCase()}${aqe.answer.slice(1)}.`),
      ` ${sentence(aqe.reason)}`,
      settings.length > 0 ? ' It would with:' : '',
    ),
    ...codeBlocks('ini', settings.join('\n')),
  ];
}

function predictionText({ predictedSpeedup }: Remedy): string {
  return Math.abs(predictedSpeedup - 1) < 0.05 ? 'no gain' : speedText(predictedSpeedup);
}

export function planSections(
  { plan, remarks, rejected, hurtsFromScale }: Analysis,
  pyspark?: string,
): Section[] {
  const items = plan.map((remedy) => remedyText(remedy, `predicted ${predictionText(remedy)}`));
  const said =
    remarks.length === 0 && plan.length === 0 && hurtsFromScale === null
      ? ['Nothing to fix.']
      : remarks;
  const blocks: Block[] = [];
  if (hurtsFromScale !== null) {
    const predicted = plan.length > 0 ? '; predictions are for that' : '';
    blocks.push(paragraph(`This starts to hurt from --scale ${hurtsFromScale}${predicted}.`));
  }
  if (plan.length > 0) {
    blocks.push({ kind: 'list', numbered: true, items: items.slice(0, REMEDIES_SHOWN) });
  }
  if (plan.length > REMEDIES_SHOWN) {
    const rest = plan
      .slice(REMEDIES_SHOWN)
      .map((remedy) => `${remedy.strategies.join(',')} (${predictionText(remedy)})`);
    blocks.push(footnote(`Then ${rest.join(', ')}.`));
  }
  if (said.length > 0) blocks.push(paragraph(said.map(sentence).join(' ')));
  const settings = (plan[0]?.settings ?? []).map(({ name, value, scope, why }) => [
    styled('literal', `${name}=${value}`),
    `${scope === 'submit' ? ' (at spark-submit)' : ''}: ${sentence(why)}`,
  ]);
  return [
    { title: 'Plan', tag: 'Plan', blocks },
    { title: 'PySpark for the first remedy', role: 'more', blocks: codeBlocks('python', pyspark) },
    { title: 'Settings for the first remedy', role: 'detail', blocks: listBlocks(settings) },
    { title: 'Further remedies', role: 'detail', blocks: listBlocks(items.slice(REMEDIES_SHOWN)) },
    { title: 'Remedies left out', role: 'detail', blocks: rejectedBlocks(rejected) },
  ];
}
