import * as z from 'zod';
import { optionShapes } from '../analysis/options/shape.js';
import { STAGES } from '../methods/registry.js';
import { STAGE_NAME } from './pipeline-file.js';
import { pipelineOptions } from './run-options.js';

/** Null is allowed for every option: it sets a default aside. */
function properties(schema: z.ZodObject): Record<string, unknown> {
  const entries = optionShapes(schema).map(
    ({ name, shape: { description, default: fallback, ...accepted } }) => [
      name,
      { description, default: fallback, anyOf: [accepted, { type: 'null' }] },
    ],
  );
  return Object.fromEntries(entries) as Record<string, unknown>;
}

/** The JSON Schema of pipeline files. No option is required of a stage, as `defaults` may give it. */
export function pipelineSchema(): object {
  const stages = STAGES.map(({ name, summary, options }) => ({
    if: { properties: { use: { const: name } } },
    then: {
      properties: { use: { description: summary }, ...properties(options) },
      additionalProperties: false,
    },
  }));
  const optionNames = [
    ...new Set(STAGES.flatMap(({ options }) => optionShapes(options).map(({ name }) => name))),
  ];
  return {
    $schema: 'http://json-schema.org/draft-07/schema#',
    title: 'voxtract pipeline',
    type: 'object',
    required: ['stages'],
    additionalProperties: false,
    properties: {
      ...properties(z.object(pipelineOptions)),
      defaults: {
        description: 'Given to every stage that has the option.',
        type: ['object', 'null'],
        propertyNames: { enum: optionNames },
      },
      stages: {
        description: 'The analyses, each under a name of your choice. They run in this order.',
        type: 'object',
        minProperties: 1,
        propertyNames: { pattern: STAGE_NAME.source },
        additionalProperties: {
          type: 'object',
          required: ['use'],
          properties: { use: { enum: STAGES.map(({ name }) => name) } },
          allOf: stages,
        },
      },
    },
  };
}
