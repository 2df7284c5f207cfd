// Cuts source text into coloured pieces. It only guesses by words; errors come from the compiler.

/** @type {Record<string, {keywords: string, comment: string, string: string}>} */
const LANGUAGES = {
  ted: {
    keywords: 'and as break case class const continue do else endclass endenum endextend endfor endfun endif ' +
      'endinterface endmatch endmod endtype endwhile enum extend extends extern false for fun if implements import ' +
      'in interface let match mod not null or return super then this true type var while with',
    comment: '//.*|^#!.*',
    string: String.raw`r'[^']*'?|r"[^"]*"?|'(?:[^'\\]|\\[^])*'?|"(?:\$\{[^}\n]*\}|[^"\\]|\\[^])*"?`,
  },
  mat: { keywords: 'def else graph if include let print read set', comment: '//.*', string: '"[^"\\n]*"?' },
  flp: {
    keywords: 'array begin break by call cons default do else empty end false for from func get if in let list match ' +
      'new set struct switch case true until var void while',
    comment: '%.*|//.*',
    string: '"[^"]*"?',
  },
  ulan: {
    keywords: 'and as break class continue define do else extends false for function if import in infix module not ' +
      'operation operator or postfix prefix return self syntax true using var while',
    comment: '//.*',
    string: String.raw`"(?:[^"\\\n]|\\.)*"?`,
  },
};

/**
 * @param {string} text
 * @param {string} extension
 * @returns {{start: number, end: number, kind: string}[]} pieces that cover the whole text
 */
export function pieces(text, extension) {
  const language = LANGUAGES[extension] ?? LANGUAGES.ted;
  const keywords = new Set(language.keywords.split(' '));
  const token = new RegExp(
    `(?<comment>${language.comment})|(?<string>${language.string})|(?<number>\\d\\w*(?:\\.\\d\\w*)?)|` +
      '(?<word>[\\p{L}_][\\p{L}\\p{M}\\p{N}_]*)|\\s+|[^]',
    'gu',
  );
  return [...text.matchAll(token)].map(({ 0: piece, index, groups = {} }) => {
    const end = index + piece.length;
    let kind = Object.keys(groups).find((name) => groups[name] !== undefined) ?? '';
    if (kind === 'word') {
      const isKeyword = keywords.has(piece.toLowerCase()) && (text[index - 1] !== '.' || text[index - 2] === '.');
      kind = isKeyword ? 'keyword' : /^\p{Lu}/u.test(piece) ? 'type' : text[end] === '(' ? 'call' : '';
    }
    return { start: index, end, kind };
  });
}
