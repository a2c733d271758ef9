// Starts `lamprey lsp --stdio` for the λProlog files of a window.

import { execFile } from "node:child_process";
import { promisify } from "node:util";

import { commands, window, workspace, type ExtensionContext } from "vscode";
import { LanguageClient } from "vscode-languageclient/node";

const EXECUTABLE = "lamprey.executable";

let client: LanguageClient | undefined;

export async function activate(context: ExtensionContext): Promise<void> {
  context.subscriptions.push(
    commands.registerCommand("lamprey.restart", restart),
    workspace.onDidChangeConfiguration(async (change): Promise<void> => {
      if (change.affectsConfiguration(EXECUTABLE)) {
        await restart();
      }
    }),
  );
  await start();
}

export async function deactivate(): Promise<void> {
  if (client?.isRunning()) {
    await client.dispose();
  }
}

async function restart(): Promise<void> {
  await deactivate();
  await start();
}

async function start(): Promise<void> {
  const command = workspace.getConfiguration().get<string>(EXECUTABLE) || "lamprey";
  try {
    await promisify(execFile)(command, ["--version"]);
  } catch {
    void window.showErrorMessage(`Cannot run "${command}". Install Lamprey, or give its path in the setting ${EXECUTABLE}.`);
    return;
  }
  client = new LanguageClient(
    "lamprey",
    "Lamprey",
    { command, args: ["lsp", "--stdio"] },
    {
      documentSelector: [{ scheme: "file", language: "lambdaprolog" }],
      initializationOptions: { path: workspace.getConfiguration("lamprey").get<string[]>("path") },
      synchronize: { configurationSection: "lamprey" },
    },
  );
  await client.start();
}
