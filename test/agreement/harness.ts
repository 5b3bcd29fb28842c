// Set these for a longer hunt.
export const seed = Number(process.env.AGREEMENT_SEED ?? 5);
export const numRuns = Number(process.env.AGREEMENT_RUNS ?? 60);

export const errorsOf = ({ diagnostics }) =>
  diagnostics.filter(({ severity }) => severity === 'error');
