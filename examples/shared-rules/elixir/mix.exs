defmodule Client.MixProject do
  use Mix.Project

  @spec project() :: keyword()
  def project do
    # Mix runs the command in the dependency's folder, and then links the `ebin/` that it finds there.
    invoice = {:invoice, path: "../build/invoice", compile: "${TED:-ted} build --lib -t beam -o . ../../invoice.ted"}
    [app: :client, version: "1.0.0", build_path: "../build/elixir", deps: [invoice]]
  end
end
