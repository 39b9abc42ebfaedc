"use strict";
const { LanguageClient } = require("vscode-languageclient/node");

const client = new LanguageClient("fplan", { command: "fplan", args: ["lsp"] }, { documentSelector: [{ language: "fplan" }] });

exports.activate = () => client.start();
exports.deactivate = () => client.stop();
