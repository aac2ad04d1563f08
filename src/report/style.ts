export const STYLE = `
body { font: 15px/1.5 system-ui, Helvetica, Arial, sans-serif; color: #222; background: white; max-width: 900px; margin: 0 auto; padding: 24px 20px 80px; overflow-wrap: anywhere; }
h1 { font-size: 26px; margin: 0; }
h2 { font-size: 21px; margin: 44px 0 8px; padding-bottom: 4px; border-bottom: 2px solid #222; }
h3, summary { font-size: 17px; font-weight: 600; margin: 28px 0 6px; }
summary { cursor: pointer; }
a { color: #0072b2; }
ul { margin: 6px 0; padding-left: 22px; }
figure { margin: 16px 0 26px; break-inside: avoid; }
figure > svg { display: block; max-width: 100%; height: auto; margin: 0 auto 6px; }
figcaption, .caption, .aside, .references { font-size: 13.5px; color: #555; font-weight: normal; }
.caption { margin: 16px 0 4px; }
code { font-size: 12px; color: #777; }
.warnings { background: #fff6e3; border-left: 4px solid #e69f00; padding: 8px 12px 8px 30px; }
.scroll { max-height: 380px; overflow: auto; }
table { border-collapse: collapse; width: 100%; font-size: 13.5px; font-variant-numeric: tabular-nums; overflow-wrap: normal; }
th, td { padding: 3px 9px; text-align: left; border-bottom: 1px solid #e3e3e3; }
th { position: sticky; top: 0; background: #f1f2f4; }
.number { text-align: right; }
tr[tabindex] { cursor: pointer; }
tr[tabindex]:hover, .chosen { background: #e1eff8; }
.screen { position: relative; height: 380px; background: black; }
.controls { display: flex; flex-wrap: wrap; gap: 4px 20px; align-items: center; padding: 6px 0; font-size: 13.5px; }
.controls input { vertical-align: middle; }
select { max-width: 220px; }
@media print { .live { display: none; } .scroll { max-height: none; } }
`;
