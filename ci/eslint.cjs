const js = require('@eslint/js');
const globals = require('globals');

module.exports = [
  js.configs.recommended,
  { files: ['ide/*.js', 'src/tools/doc/*.js'], languageOptions: { globals: globals.browser } },
  { files: ['editors/*.js'], languageOptions: { globals: globals.node, sourceType: 'commonjs' } },
];
