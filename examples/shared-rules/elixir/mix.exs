defmodule Client.MixProject do
  use Mix.Project

  @spec project() :: keyword()
  def project do
    # Mix runs the command in the dependency's folder, and then links the `ebin/` that it finds there.
    billing = {:billing, path: "../build", compile: "${TED:-ted} build -t beam -o . .."}
    [app: :client, version: "1.0.0", build_path: "../build/elixir", deps: [billing]]
  end
end
