import { isAbsolute, sep } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Reporter, SourceLocation } from '@klpkit/sdk';
import { toJson } from '../io/terminal.ts';
import { describeRule, plain } from './sarif-text.ts';

function locationOf({ file, line, column, endLine, endColumn }: SourceLocation): object {
  const uri = isAbsolute(file)
    ? pathToFileURL(file).href
    : file.split(sep).map(encodeURIComponent).join('/');
  return {
    physicalLocation: {
      artifactLocation: { uri },
      region: { startLine: line, startColumn: column, endLine, endColumn },
    },
  };
}

export const sarif: Reporter = {
  name: 'sarif',
  format({ diagnostics, complete }, context) {
    const ids = [...new Set(diagnostics.map(({ rule }) => rule))].sort();
    const rules = ids.map((id) => describeRule(id, context));
    const results = diagnostics.map(({ rule, severity, message, notes, help, script, ...at }) => ({
      ruleId: rule,
      ruleIndex: ids.indexOf(rule),
      level: severity,
      message: plain(help ? `${message}\n${help}` : message),
      locations: [locationOf(at)],
      relatedLocations: notes?.map((note, id) => ({
        id,
        ...locationOf(note),
        message: plain(note.message),
      })),
      properties: script === undefined ? undefined : { script },
    }));
    return toJson({
      $schema: 'https://json.schemastore.org/sarif-2.1.0.json',
      version: '2.1.0',
      runs: [
        {
          tool: { driver: { name: 'klpkit', version: context.version, rules } },
          columnKind: 'utf16CodeUnits',
          results,
          properties: complete === undefined ? undefined : { complete },
        },
      ],
    });
  },
};
