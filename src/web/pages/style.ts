export const STYLE = `
:root { color-scheme: light dark; --text: #1d232b; --dim: #5d6875; --line: #d9dee4; --panel: #f4f6f8; --page: #fff;
  --link: #0a62b8; --succeeded: #1a7f4b; --failed: #c62f2f; --running: #0a62b8; --killed: #77808b }
@media (prefers-color-scheme: dark) {
  :root { --text: #dfe3e8; --dim: #98a2ae; --line: #343b45; --panel: #22272e; --page: #181c21;
    --link: #6cb2ff; --succeeded: #55bd84; --failed: #f07878; --running: #6cb2ff }
}
body { margin: 0; font: 14px/1.5 system-ui, sans-serif; color: var(--text); background: var(--page) }
header { padding: 12px 24px; background: var(--panel); border-bottom: 1px solid var(--line); overflow-wrap: anywhere }
header b { font-size: 16px; margin-right: 8px }
nav { margin-top: 8px; display: flex; flex-wrap: wrap; gap: 4px 20px }
nav [aria-current] { color: var(--text); font-weight: 600 }
main { padding: 0 24px 32px; max-width: 1200px }
h1 { font-size: 20px; overflow-wrap: anywhere } h2 { font-size: 16px; margin-top: 28px }
a { color: var(--link); text-decoration: none } a:hover { text-decoration: underline }
.note { color: var(--dim) } .scroll { overflow-x: auto }
table { border-collapse: collapse; width: 100% }
th, td { padding: 5px 12px 5px 0; border-bottom: 1px solid var(--line); text-align: left; vertical-align: top }
th { color: var(--dim); font-weight: 600; white-space: nowrap } td.text { overflow-wrap: break-word; max-width: 480px }
.number { text-align: right; white-space: nowrap; font-variant-numeric: tabular-nums; padding-right: 24px }
pre { margin: 0; white-space: pre-wrap; overflow-wrap: anywhere } .error { color: var(--failed) }
progress { width: 90px; accent-color: var(--running) }
.badge { font-weight: 600; color: var(--state, var(--dim)) }
.succeeded { --state: var(--succeeded) } .failed { --state: var(--failed) } .running { --state: var(--running) }
svg text { fill: var(--text); font-size: 12px } svg .dim { fill: var(--dim) } svg .title { font-weight: 600 }
svg .cached { fill: var(--succeeded) }
svg .box { fill: var(--panel); stroke: var(--state, var(--killed)); stroke-width: 1.5 } svg .reused { stroke-dasharray: 4 3 }
svg .edge { fill: none; stroke: var(--dim); stroke-width: 1.5 } svg .grid { stroke: var(--line) }
svg .task { fill: var(--state, var(--killed)); stroke: var(--page); stroke-width: .5 }
`;
