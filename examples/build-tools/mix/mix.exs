defmodule Shop.MixProject do
  use Mix.Project

  @spec project() :: keyword()
  def project do
    [app: :shop, version: "1.0.0", deps: deps()]
  end

  defp deps do
    [{:billing, path: "../billing", compile: "ted build -t beam -o ."}]
  end
end
