// The set-up sheet: what the operator takes to the machine.
import { clockText } from "./data";
import { element, make } from "./dom";
import { page } from "./shown";

function table(heads: string[], rows: string[][]): HTMLElement[] {
  const row = (cell: string, texts: string[]): HTMLElement => make("tr", "", ...texts.map((text) => make(cell, "", text)));
  return rows.length ? [make("table", "", row("th", heads), ...rows.map((texts) => row("td", texts)))] : [];
}

/** `picture` is the finished part, as the address of an image. */
export function fillSheet(name: string, picture: string | undefined): void {
  const { report } = page;
  const stock = report.stock ? report.stock + (report.stock_inferred ? " (inferred)" : "") : "none";
  const volume = report.volume === null ? "" : `${(report.volume / 1000).toFixed(1)} cm³`;
  const findings = report.findings.slice(0, 50).map((finding) => [String(finding.line), finding.code, finding.message]);
  element("#sheet article").replaceChildren(
    make("h1", "", name),
    ...table(["Machine", "Stock", "Part", "Time"], [[report.machine, stock, volume, clockText(report.seconds)]]),
    ...(picture ? [Object.assign(document.createElement("img"), { src: picture, alt: "The finished part" })] : []),
    ...table(["Tool", "", "Time"], report.tools.map((tool) => [`T${tool.number}`, tool.description + (tool.assumed ? " (assumed)" : ""), clockText(tool.seconds)])),
    ...table(["Line", "Operation", "Time"], report.calls.slice(0, 200).map((call) => [String(call.line), call.name, clockText(call.seconds)])),
    ...table(["Line", "Finding", ""], findings),
  );
}
