defmodule BillingClient.MixProject do
  use Mix.Project

  @spec project() :: keyword()
  def project, do: [app: :billing_client, version: "1.0.0", deps: [{:billing, path: "build", compile: "true"}]]
end
