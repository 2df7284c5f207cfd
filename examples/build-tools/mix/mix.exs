defmodule Shop.MixProject do
  use Mix.Project

  @spec project() :: keyword()
  def project do
    [
      app: :shop,
      version: "1.0.0",
      deps: [{:billing, path: "../billing", compile: "ted build -t beam -o ."}],
      aliases: ["compile.elixir": &compile_elixir/1]
    ]
  end

  # A struct is expanded where it is used, and Mix follows only those of other Mix projects.
  defp compile_elixir(arguments) do
    library = Path.wildcard("../billing/ebin/*.beam")
    stale? = Mix.Utils.stale?(library, Mix.Tasks.Compile.Elixir.manifests())
    Mix.Tasks.Compile.Elixir.run(if stale?, do: ["--force" | arguments], else: arguments)
  end
end
