// The mails of `git format-patch`. Their prose may quote a diff, which is no part of the series.

const MAIL_START = /^(?=From [\da-f]{40,64} Mon Sep 17 00:00:00 2001$)/m;
const COVER_LETTER = /^(?:.+\n)*?Subject: \[[^\]\n]*\b0+\/\d+\]/;
const DIFFSTAT_TOTAL = /^ \d+ files? changed/m;
const FILE_HEADER = /^(diff --git |--- .*\n\+\+\+ )/m;

/** Where the diff of one mail starts, or 0 if it is not laid out as git does it. */
function diffStart(mail: string): number {
  if (COVER_LETTER.test(mail)) return mail.length;
  const separator = mail.indexOf('\n---\n');
  const stat = separator < 0 ? -1 : mail.slice(separator).search(DIFFSTAT_TOTAL);
  const from = stat < 0 ? 0 : separator + stat;
  const header = FILE_HEADER.exec(mail.slice(from));
  return header?.[0] === 'diff --git ' ? from + header.index : 0;
}

/** Empties the lines of cover letters and commit messages, so that the rest keep their numbers. */
export function withoutProse(text: string): string {
  return text
    .split(MAIL_START)
    .map((mail) => {
      const start = mail.startsWith('From ') ? diffStart(mail) : 0;
      // The first line stays, to end a hunk of the mail before.
      return mail.slice(0, start).replace(/^(?!From [\da-f]{40})[^\n]+/gm, '') + mail.slice(start);
    })
    .join('');
}
