import { markup, type Html } from './html.ts';
import type { Lane, Row, Span, Timeline } from './model.ts';
import type { SourceListing } from './sources.ts';

const LEGEND = [
  ['present', 'loaded'],
  ['patched', 'patched'],
  ['transition', 'in transition'],
  ['blocked', 'blocking'],
  ['held', 'resource held'],
  ['leaked', 'resource that leaks'],
];

function segment(span: Span, index: number, sources: SourceListing): Html {
  const classes = `bar ${span.style}${span.from === index ? ' first' : ''}${span.to === index ? ' last' : ''}`;
  const anchor = sources.anchor(span.location, span.style === 'leaked');
  // The row's own link serves the keyboard.
  return anchor === undefined
    ? markup`<span class="${classes}"></span>`
    : markup`<a class="${classes}" href="${anchor}" title="${span.title}" tabindex="-1" aria-hidden="true"></a>`;
}

function cell(
  lane: Lane,
  row: Row,
  index: number,
  spans: readonly Span[],
  sources: SourceListing,
): Html {
  const bars = spans
    .filter((span) => span.lane === lane)
    .map((span) => segment(span, index, sources));
  return markup`<td class="lane ${lane.group}">${bars}${row.chip?.lane === lane && markup`<b>${row.chip.label}</b>`}</td>`;
}

export function renderTimeline(
  { lanes, rows, spans, omissions }: Timeline,
  sources: SourceListing,
): Html {
  const resources = lanes.filter(({ group }) => group === 'resource').length;
  const headings = lanes
    .filter(({ group }) => group !== 'resource')
    .map(({ group, name }) => markup`<th scope="col"><small>${group}</small>${name}</th>`);
  const body = rows.map((row, index) => {
    const crossing = spans.filter(({ from, to }) => from <= index && index <= to);
    const time = row.time !== rows[index - 1]?.time && `${(row.time / 1000).toFixed(3)} s`;
    const link = sources.link(row.location, row.kind === 'fault' || row.kind === 'leak');
    return markup`<tr class="${row.kind}"><td class="time">${time}</td>${lanes.map((lane) => cell(lane, row, index, crossing, sources))}<td class="what">${row.text}${link}</td></tr>\n`;
  });
  return markup`${omissions.map((text) => markup`<p class="notice">${text}</p>`)}
<div class="timeline"><table><thead><tr><th scope="col">clock</th>${headings}${resources > 0 && markup`<th scope="col" colspan="${resources}">held</th>`}<th scope="col" class="what">what happened</th></tr></thead>
<tbody>${body}</tbody></table></div>
<p class="legend">${LEGEND.map(([style, meaning]) => markup`<span><i><span class="bar ${style}"></span></i>${meaning}</span>`)}</p>`;
}
