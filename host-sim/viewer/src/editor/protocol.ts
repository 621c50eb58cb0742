// Written from the engine's protocol.rs by `UPDATE_MANUAL=1 cargo test reference`.
import type { RunData } from "../data";

export type Request = { language: string, ask: Ask, };
export type Ask = { "for": "vocabulary" } | { "for": "template", kind: MachineKind, } | { "for": "decode", bytes: string, } | { "for": "encode", original: string, text: string, } | { "for": "about", project: Project, question: Question, };
export type Project = { name: string, text: string, 
/**
 * The text of a machine file.
 */
machine: string, 
/**
 * The bytes of the programs beside it, where there is no folder.
 */
files: { [key in string]: string }, };
export type Question = { "is": "outline", open: Target | null, focused: string | null, } | { "is": "edit", edit: Edit, } | { "is": "check" } | { "is": "simulate", milling: boolean, } | { "is": "translate", dialect: string, } | { "is": "post", format: string, } | { "is": "explain", line: number, } | { "is": "second_set_up" };
export type MachineKind = "lathe" | "mill";
export type Target = { "line": number } | { "page": Page };
export type Page = "blank" | "chuck" | "zeros" | "tools" | "m_codes";
export type Edit = { "is": "set", target: Target, field: string, entry: string, } | { "is": "add", entry: string, before: number, remembered: { [key in string]: { [key in string]: string } }, } | { "is": "copy", line: number, } | { "is": "delete", line: number, } | { "is": "move", line: number, before: number, } | { "is": "keep_m_codes", line: number, };
export type Edited = { text: string, machine: string, 
/**
 * Where the row is now.
 */
line: number | null, };
export type Vocabulary = { languages: Array<Named>, page: { [key in string]: string }, pages: Array<[Page, string]>, tools: Array<Named>, threads: Array<Named>, };
export type Named = { value: string, label: string, };
export type Opened = { text: string, 
/**
 * Of the machine that the text suggests.
 */
kind: MachineKind, };
export type Outline = { dialect: string, kind: MachineKind, rows: Array<Row>, 
/**
 * The line before which a new operation goes.
 */
adds_before: number, menu: Array<Shelf>, form: Form | null, };
export type Shelf = { title: string, entries: Array<Offer>, };
export type Offer = { name: string, title: string, about: string, };
export type Row = { line: number, last_line: number, role: Role, title: string, details: string, can_move: boolean, can_delete: boolean, };
export type Role = "setup" | "m_codes" | "tool" | "work" | "comment" | "code";
export type Form = { target: Target, title: string, about: string, fields: Array<Field>, drawing: Drawing | null, 
/**
 * The lines that it stands for.
 */
code: string, memo: Memo | null, };
export type Memo = { key: string, values: { [key in string]: string }, };
export type Field = { name: string, 
/**
 * A heading that stands before it.
 */
head: string | null, label: string, value: string, unit: string, range: string, input: Input, };
export type Input = { "is": "number", signed: boolean, whole: boolean, } | { "is": "choice", options: Array<Named>, } | { "is": "text", offers: Offers | null, };
export type Offers = "tools" | "threads" | "files";
export type Drawing = { matrix: [number, number, number, number, number, number], items: Array<Item>, };
export type Item = { figure: Figure, 
/**
 * The fields that it marks.
 */
fields: Array<string>, upright: boolean, };
export type Figure = { "part": string } | { "chip": string } | { "tool": string } | { "edge": string } | { "path": string } | { "axis": string } | { "dots": Array<number> } | { "size": [number, number, number, number] } | { "level": [number, number, number, number] } | { "point": [number, number] } | { "angle": [number, number, number, number, number] };
export type Remark = { line: number, 
/**
 * In UTF-16 units, from 0.
 */
column: number, field: string | null, is_error: boolean, code: string, 
/**
 * What it is about, in the program's own words.
 */
subject: string, message: string, 
/**
 * More, in English.
 */
detail: string, };
export type Simulated = { run: RunData, remarks: Array<Remark>, };
export type Written = { text: string | null, remarks: Array<Remark>, };
