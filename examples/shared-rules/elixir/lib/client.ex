defmodule Client do
  @moduledoc "Prices each order of a file."

  @spec main([String.t()]) :: :ok
  def main([path]) do
    path |> File.stream!() |> Enum.map(&String.split/1) |> Enum.each(&order/1)
  end

  @spec order([String.t()]) :: :ok
  defp order([name | words]) do
    [discount | lines] = Enum.map(words, &String.split(&1, ":"))
    result = :invoice.price(Enum.map(lines, &line/1), discount(discount))
    IO.puts("#{name}: #{describe(result)}")
  end

  @spec line([String.t()]) :: :invoice.invoice_line()
  defp line([name, quantity, cents, band]) do
    {:item, name, String.to_integer(quantity), String.to_integer(cents), String.to_atom(band)}
  end

  @spec discount([String.t()]) :: :invoice.invoice_discount()
  defp discount(["none"]), do: :no_discount
  defp discount(["percent", rate]), do: {:percent, String.to_integer(rate)}
  defp discount(["voucher", cents]), do: {:voucher, String.to_integer(cents)}

  @spec describe({:ok, :invoice.invoice_totals()} | {:error, [:invoice.invoice_problem()]}) :: String.t()
  defp describe({:ok, %{due: due, tax: tax}}) do
    "#{:invoice.format_cents(due)}, of which tax #{:invoice.format_cents(tax)}"
  end

  defp describe({:error, problems}), do: Enum.map_join(problems, ", ", &problem/1)

  @spec problem(:invoice.invoice_problem()) :: String.t()
  defp problem(:empty_order), do: "nothing ordered"
  defp problem({:bad_quantity, name, quantity}), do: "cannot sell #{quantity} #{name}"
  defp problem(:bad_discount), do: "bad discount"
end
