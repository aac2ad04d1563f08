// HTML and SVG in which users' text can only be text.

const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };

/** Trusted as it stands. */
export class Markup {
  constructor(readonly text: string) {}
}

type Piece = string | number | Markup | false | undefined | readonly Piece[];

/** XML allows no control characters, even escaped. */
export function legible(text: string): string {
  return text.replace(/[\p{Cc}\p{Cs}\ufffe\uffff]/gu, ' ');
}

function written(piece: Piece): string {
  if (piece instanceof Markup) return piece.text;
  if (typeof piece === 'object') return piece.map(written).join('');
  if (typeof piece === 'number') return String(Number(piece.toFixed(2)));
  return piece ? legible(piece).replace(/[&<>"]/g, (sign) => ENTITIES[sign]) : '';
}

/** A template that escapes all that is put into it, except other markup. */
export function markup(literals: TemplateStringsArray, ...pieces: Piece[]): Markup {
  return new Markup(literals.map((literal, at) => literal + written(pieces[at])).join(''));
}
