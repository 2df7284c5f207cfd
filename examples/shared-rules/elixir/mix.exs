defmodule Client.MixProject do
  use Mix.Project

  @spec project() :: keyword()
  def project do
    # `ted` has compiled the library already, so Mix only has to find it.
    invoice = {:invoice, path: "../build/invoice", compile: false}
    [app: :client, version: "1.0.0", build_path: "../build/elixir", deps: [invoice]]
  end
end
