export const STYLE = `
:root { color-scheme: light dark; --paper: #fff; --ink: #1c2128; --soft: #59636e; --rule: #d1d9e0; --band: #f2f4f7;
  --blue: #0960c8; --green: #1a7f37; --amber: #9a6700; --red: #c81e2b; --wash: #ffebe9; }
@media (prefers-color-scheme: dark) { :root { --paper: #0f1319; --ink: #e3e9f0; --soft: #9aa5b1; --rule: #343c47; --band: #1a2029;
  --blue: #6cb0ff; --green: #4ac26b; --amber: #e0b040; --red: #ff7b72; --wash: #3a1a1d; } }
body { margin: 0 auto; max-width: 76rem; padding: 1.25rem 1.5rem; background: var(--paper); color: var(--ink); font: 14px/1.45 system-ui, sans-serif; }
h1 { margin: 0 0 .6rem; font-size: 1.35rem; }
h2 { margin: 1.8rem 0 .6rem; font-size: 1.05rem; }
a { color: var(--blue); white-space: nowrap; }
pre, .command .what, .time { font: 12.5px/1.5 ui-monospace, 'DejaVu Sans Mono', monospace; }
pre { margin: .5rem 0; padding: .6rem .8rem; overflow-x: auto; background: var(--band); border-radius: 6px; }
summary { margin-top: .6rem; color: var(--soft); cursor: pointer; }
.summary { margin: 0 0 .8rem; color: var(--soft); white-space: pre-wrap; }
.error, .warning, .notice { margin: .6rem 0; padding: .55rem .8rem; border-left: 4px solid var(--amber); background: var(--band); }
.error { border-color: var(--red); background: var(--wash); }
.error p, .warning p { margin: .25rem 0 0; }
.timeline { margin-top: .8rem; overflow-x: auto; }
table { width: 100%; border-collapse: collapse; }
th { padding: .2rem .6rem .35rem; border-bottom: 1px solid var(--rule); font-size: 12.5px; vertical-align: bottom; }
th small { display: block; color: var(--soft); font-weight: normal; }
td { padding: 2px .6rem; }
.time { color: var(--soft); text-align: right; white-space: nowrap; }
.what { width: 100%; min-width: 20rem; text-align: left; }
.command { background: var(--band); }
.command .what { font-weight: bold; }
.command .what::before { content: '$ '; color: var(--soft); }
tr.object .what, tr.module .what, tr.transition .what, tr.task .what { color: var(--soft); }
.fault, .leak { background: var(--wash); }
.fault .what, .leak .what { color: var(--red); font-weight: 600; }
.lane { position: relative; text-align: center; white-space: nowrap; }
.lane b { position: relative; padding: 1px 7px; border: 1px solid var(--rule); border-radius: 9px; background: var(--paper); font-size: 11.5px; font-weight: normal; }
.callback .lane b { border-color: var(--blue); background: var(--blue); color: var(--paper); font-weight: 600; }
.bar { --width: 2px; position: absolute; top: 0; bottom: 0; left: calc(50% - var(--width) / 2); width: var(--width); background: var(--rule); }
.bar.first { top: 50%; border-radius: 5px 5px 0 0; }
.bar.last { bottom: 50%; border-radius: 0 0 5px 5px; }
.bar.patched { --width: 6px; background: var(--blue); }
.bar.transition { --width: 6px; background: repeating-linear-gradient(var(--amber) 0 4px, var(--paper) 4px 6px); }
.bar.blocked { --width: 3px; background: var(--amber); }
.bar.held { --width: 9px; background: var(--green); }
.bar.leaked { --width: 13px; background: repeating-linear-gradient(135deg, var(--red) 0 4px, var(--wash) 4px 6px); }
.legend { display: flex; flex-wrap: wrap; gap: 1.1rem; color: var(--soft); font-size: 12.5px; }
.legend i { position: relative; display: inline-block; width: 20px; height: 16px; vertical-align: middle; }
.source { padding: .5rem 0; }
.line { display: block; padding-right: .8rem; scroll-margin: 40vh; }
.line i { display: inline-block; width: 3rem; margin-right: 1rem; color: var(--soft); font-style: normal; text-align: right; user-select: none; }
.line.faulty { background: var(--wash); box-shadow: inset 4px 0 var(--red); font-weight: bold; }
.line:target { outline: 2px solid var(--blue); outline-offset: -2px; }
`;
