// Refusals, findings and warnings, in words.
import type { JSX } from "preact";
import type { Remark } from "./protocol";
import { say } from "./words";

export const severity = (remarks: Remark[]): string => (remarks.some((remark) => remark.is_error) ? "error" : remarks.length ? "warning" : "");

export const inFull = ({ code, subject, message }: Remark): string => `${code} ${subject ? `${subject}: ` : ""}${message}`;

export function RemarkList({ remarks, onPick }: { remarks: Remark[]; onPick?: (remark: Remark) => void }): JSX.Element {
  return (
    <ul class="remarks">
      {remarks.map((remark) => (
        <li class={severity([remark])} onClick={() => onPick?.(remark)}>
          <b>{say("line", { line: remark.line })}</b> {inFull(remark)} {remark.detail && <small>{remark.detail}</small>}
        </li>
      ))}
    </ul>
  );
}
