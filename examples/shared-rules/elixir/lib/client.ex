defmodule Client do
  @moduledoc "Prices each order of a file."
  alias Billing.{Catalogue, Invoice, Line, Order, Product}

  @spec main([String.t()]) :: :ok
  def main([path]) do
    catalogue =
      Billing.catalogue(%{
        "lamp" => %Product{unit: decimal(50)},
        "book" => %Product{unit: decimal(1250, -2), band: :reduced},
        "tea" => %Product{unit: decimal(399, -2), band: :reduced},
        "stamps" => %Product{unit: decimal(85, -2), band: :exempt}
      })

    path |> File.stream!() |> Enum.each(&order(catalogue, String.split(&1)))
  end

  # With the package `decimal`, this is `Decimal.new/3`.
  @spec decimal(non_neg_integer(), integer()) :: map()
  defp decimal(coef, exp \\ 0), do: %{__struct__: Decimal, sign: 1, coef: coef, exp: exp}

  @spec order(Catalogue.t(), [String.t()]) :: :ok
  defp order(catalogue, [name, day | words]) do
    [discount | lines] = Enum.map(words, &String.split(&1, ":"))
    lines = for [product, count] <- lines, do: %Line{product: product, count: String.to_integer(count)}
    order = %Order{placed: Date.from_iso8601!(day), lines: lines}
    IO.puts("#{name}: #{describe(Billing.price(catalogue, order, discount(discount)))}")
  end

  @spec discount([String.t()]) :: Billing.Discount.t()
  defp discount(["none"]), do: :no_discount
  defp discount(["percent", rate]), do: {:percent, decimal(String.to_integer(rate))}
  defp discount(["voucher", amount]), do: {:voucher, decimal(String.to_integer(amount))}

  @spec describe({:ok, Invoice.t()} | {:error, Billing.Problem.t()}) :: String.t()
  defp describe({:ok, %Invoice{due: due} = invoice}), do: "#{Billing.format(Invoice.total(invoice))} by #{due}"
  defp describe({:error, :empty_order}), do: "nothing ordered"
  defp describe({:error, {:not_sold, product}}), do: "no #{product} is sold"
  defp describe({:error, {:bad_count, product, count}}), do: "cannot sell #{count} #{product}"
end
