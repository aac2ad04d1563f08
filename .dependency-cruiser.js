// The rules of docs/architecture.md. Imports of types count too.

/** A layer may import those after it, never those before. */
const LAYERS = [
  'cli',
  'pipeline',
  'methods',
  'analysis',
  'report',
  'io',
  'stats',
  'domain',
  'compute',
  'math',
  'common',
];
const MODELS = '^src/methods/[^/]+/[^/]+/model/';

const rule = (name, comment, from, to) => ({ name, comment, severity: 'error', from, to });

export default {
  forbidden: [
    rule('no-cycles', 'Move what both files need into a third.', {}, { circular: true }),
    ...LAYERS.slice(1).map((layer, above) =>
      rule(
        `${layer}-imports-downwards`,
        'Imports point down the layers.',
        { path: `^src/${layer}/` },
        { path: `^src/(${LAYERS.slice(0, above + 1).join('|')})/` },
      ),
    ),
    rule(
      'no-sibling-stages',
      "What stages share belongs in their family's shared/, or in stats/ or analysis/.",
      { path: '^src/methods/([^/]+)/([^/]+)/' },
      { path: '^src/methods/', pathNot: '^src/methods/$1/($2|shared)/' },
    ),
    rule(
      'models-stand-alone',
      'A model touches no file, option or figure.',
      { path: MODELS },
      { path: '^src/(methods|analysis|report|io)/|node_modules/zod/', pathNot: MODELS },
    ),
    rule(
      'numerics-need-no-node',
      'Numerical code touches no files or processes.',
      { path: `${MODELS}|^src/(stats|domain|math)/` },
      { dependencyTypes: ['core'] },
    ),
    rule(
      'no-numerics-in-stages',
      "Linear algebra and optimisation belong in the stage's model/.",
      { path: '^src/methods/', pathNot: MODELS },
      { path: '^src/math/(linear|optimise)/|node_modules/(ml-matrix|@stdlib)/' },
    ),
  ],
  options: {
    tsPreCompilationDeps: true,
    doNotFollow: { path: 'node_modules' },
    exclude: { path: '^src/compute/cpu/assembly/' },
  },
};
