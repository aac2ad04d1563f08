import { LineCounter, isAlias, isMap, isScalar, parseDocument, visit, type Document } from 'yaml';
import { InputError, errorMessage } from '../common/errors.js';
import { quote } from '../common/wording.js';

const DEEPEST_NESTING = 20;

function syntaxRemedy(code: string, line: string): string {
  if (code === 'TAB_AS_INDENT' || /^ *\t/.test(line)) return 'Indent with spaces, not tabs.';
  if (code === 'DUPLICATE_KEY') return 'Remove or rename one.';
  if (/:\s+[{[*`%@]|:\s.*(:\s|\[)/.test(line))
    return 'Put quotation marks around a value that starts with { [ * or `, or holds ": ".';
  return 'Check the indentation and the quotation marks here and just above.';
}

/** YAML or JSON that remembers on which line each key stands. */
export class YamlDocument {
  readonly value: unknown;
  private readonly document: Document;
  private readonly lines = new LineCounter();

  constructor(
    text: string,
    readonly source: string,
  ) {
    if (new RegExp(`([[{]\\s*|- ){${DEEPEST_NESTING}}`).test(text)) {
      throw new InputError(
        `${source} nests lists over ${DEEPEST_NESTING} deep. Check that it is a pipeline file.`,
      );
    }
    this.document = parseDocument(text, {
      lineCounter: this.lines,
      prettyErrors: false,
      merge: true,
      stringKeys: true,
    });
    const refuse = (offset: number, code: string, cause: string): never => {
      const { line } = this.lines.linePos(offset);
      throw new InputError(
        `${source}, line ${line}: ${cause}. ${syntaxRemedy(code, text.split('\n')[line - 1] ?? '')}`,
      );
    };
    const [error] = this.document.errors;
    if (error) refuse(error.pos[0], error.code, error.message.replace(/[;.] .*|\.$/s, ''));
    visit(this.document, (_, node, path) => {
      if (!isAlias(node)) return;
      const target = node.resolve(this.document);
      if (target && !path.includes(target)) return;
      refuse(
        node.range![0],
        'ALIAS',
        `${quote(`*${node.source}`)} reads as a YAML alias with no earlier anchor`,
      );
    });
    try {
      this.value = this.document.toJS({ maxAliasCount: 1000 });
    } catch (failure) {
      throw new InputError(`${source}: ${errorMessage(failure)}. Write the values out.`);
    }
  }

  /** The keys of a mapping as the file orders them; JavaScript would put numbers first. */
  keysAt(path: readonly string[]): string[] {
    const node = this.document.getIn(path, true);
    return isMap(node) ? node.items.map(({ key }) => String(isScalar(key) ? key.value : key)) : [];
  }

  /** The line of the key at the end of `path`, if it is written there. */
  lineOf(path: readonly string[]): number | undefined {
    const parent =
      path.length > 1 ? this.document.getIn(path.slice(0, -1), true) : this.document.contents;
    const key = isMap(parent)
      ? parent.items[this.keysAt(path.slice(0, -1)).indexOf(path.at(-1)!)]?.key
      : undefined;
    return isScalar(key) && key.range ? this.lines.linePos(key.range[0]).line : undefined;
  }
}
