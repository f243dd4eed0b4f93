// A query's graph, its SQL and the chosen shuffle's detail. Choosing is a radio button and CSS.
import type { Block, Section, SqlPart, Stage, Stages } from '../document.js';
import { escapeMarkup } from '../markup.js';
import { stageGraph } from './stage-graph.js';

/** A graph of more stages than this does not fit its frame, so the skewed ones get shortcuts. */
const MOST_AT_A_GLANCE = 4;

export interface Layout {
  readonly blocks: (blocks: readonly Block[]) => Promise<string>;
  readonly sections: (sections: readonly Section[]) => Promise<string>;
}

function sqlHtml({ name, stages, sql }: Stages): string {
  if (sql.length === 0) return '';
  const tones = new Map(stages.map(({ id, look }) => [id, look.tone]));
  const partHtml = ({ text, within, starts }: SqlPart): string => {
    const [worst] = within;
    if (worst === undefined) return escapeMarkup(text);
    const badges = starts.map(
      (id) =>
        `<label class="badge ${tones.get(id)}-key" for="${name}-${id}" data-id="${id}"></label>`,
    );
    const classes = `${tones.get(worst)}-key ${within.map((id) => `in-${id}`).join(' ')}`;
    return `${badges.join('')}<mark class="${classes}">${escapeMarkup(text)}</mark>`;
  };
  const lines = sql.map(
    (parts, index) => `<span data-line="${index + 1}">${parts.map(partHtml).join('')}</span>`,
  );
  return `<pre class="sql" tabindex="0">${lines.join('')}</pre>`;
}

function shortcutsHtml({ name, stages }: Stages): string {
  const notable = stages.filter(({ look }) => look.tone !== 'quiet');
  if (stages.length <= MOST_AT_A_GLANCE || notable.length === 0) return '';
  const labels = notable.map(
    ({ id, look }) =>
      `<label class="${look.tone}-key in-${id}" for="${name}-${id}">${look.sign} ${id}</label>`,
  );
  return `<p class="shortcuts">Worst first: ${labels.join(' ')}</p>`;
}

function choiceRules({ stages }: Stages): string {
  const chosen = (part: string): string =>
    stages.map(({ id }) => `.stages:has([value="${id}"]:checked) .${part}-${id}`).join(',');
  return `<style>${chosen('in')}{--chosen:1}${chosen('about')}{display:block}</style>`;
}

export async function stagesHtml(block: Stages, layout: Layout): Promise<string> {
  const legend = block.legend.map(
    ({ sign, tone, means }) =>
      `<li class="${tone}-key"><em>${sign}</em> ${escapeMarkup(means)}</li>`,
  );
  const about = async ({ id, title, look, summary, sections }: Stage): Promise<string> =>
    `<article class="about about-${id} ${look.tone}-key"><h2>Shuffle ${id}: ${escapeMarkup(title)}</h2>
${await layout.blocks(summary)}${await layout.sections(sections)}</article>`;
  return `<div class="stages">${choiceRules(block)}
${shortcutsHtml(block)}
<div class="panes">${stageGraph(block)}${sqlHtml(block)}</div>
<ul class="signs">${legend.join('')}</ul>
${(await Promise.all(block.stages.map(about))).join('\n')}
</div>`;
}
