defmodule Flat do
  @moduledoc "A price of the client's own."
  @behaviour Billing.Priced
  defstruct [:amount]

  @impl true
  def price(%Flat{amount: amount}), do: amount
end

defmodule Counter do
  @moduledoc "A stack that only counts."
  @behaviour Billing.Stack
  defstruct size: 0

  @impl true
  def push(counter, _item), do: %{counter | size: counter.size + 1}

  @impl true
  def pop(counter), do: {%{counter | size: counter.size - 1}, {:some, counter.size}}
end

defmodule BillingClient do
  @moduledoc "Uses Billing.ted as an Elixir programmer would. Each line is a match that must hold."
  alias Billing.{Invoice, Line, PriceTable}

  @spec main() :: :ok
  def main do
    lamp = %Line{name: "lamp", unit: money(1999, -2), count: 2}
    invoice = %Invoice{customer: "Ana", lines: [lamp]}
    values(lamp, invoice)
    behaviours(lamp)
    handles()
    errors(lamp)
    docs()
    IO.puts("all hold")
  end

  defp money(coef, exp \\ 0), do: %{__struct__: Decimal, sign: 1, coef: coef, exp: exp}

  defp same(wanted, got), do: ^wanted = got

  defp values(lamp, invoice) do
    %Line{band: :standard} = lamp
    same({:ok, money(3998, -2)}, Billing.price(invoice))
    same({:ok, money(36)}, Billing.price(invoice, {:percent, 10}, 0))
    same({:ok, money(5)}, Billing.price(%{customer: "Bo", lines: [%{name: "tea", unit: money(5)}]}))
    %Billing.Credit.Line{reason: "lamp", amount: %{sign: -1, coef: 3998}} = Billing.refund(lamp)
    {%Invoice{lines: []}, ^lamp} = Invoice.take_first(invoice)
    {_, nil} = Invoice.take_first(%Invoice{customer: ""})
    same(money(1, -1), Billing.TaxBand.rate(:reduced))
    ~D[2024-02-29] = Billing.due(~D[2024-01-31])
    ~U[1970-01-01 00:00:30.250Z] = Billing.later(~U[1969-12-31 23:59:00.250Z])
    "2ed6657d-e927-568b-95e1-2665a8aea6a2" = Billing.id_of("www.example.com")
    same(MapSet.new([:standard]), Billing.bands([lamp, lamp]))
    2 = Billing.count_all(MapSet.new(["a", "b"]))
    [nil, {:some, nil}, {:some, 2}] = Enum.map(0..2, &Billing.nested/1)
    0 = Billing.or_zero(nil)
    %Billing.Savings{owner: "Bo", interest: 0.5} = savings = Billing.open_savings("Bo")
    0 = Billing.Account.fee(savings)
    %Billing.Receipt{id: nil} = %Billing.Receipt{signature: ""}
    [2] = Billing.mapped([{:a, :b}], &tuple_size/1)
    {:some, 2} = Billing.Box.swap(Billing.boxed(1))
    ["a", "b"] = Billing.waiting(["a"]) |> Billing.Queue.Queue.push("b") |> Billing.Queue.Queue.to_list()
    "%Billing.Invoice{customer: \"\", lines: []}" = inspect(%Invoice{customer: ""})
  end

  defp behaviours(lamp) do
    flat = %Flat{amount: money(100)}
    same(money(17301, -2), Billing.taxed([lamp, flat, Billing.handling()]))
    ^flat = Billing.dearest([lamp, flat])
    same(money(121), Billing.Priced.with_tax(flat))
    {2, %Counter{size: 1}} = Billing.pushed_and_popped(%Counter{})
  end

  defp handles do
    table = Billing.table_of(Map.new(1..1000, &{"item #{&1}", money(&1)}))

    1..8
    |> Task.async_stream(fn own ->
      for i <- 1..1000 do
        same(money(own), table |> PriceTable.put("item #{i}", money(own)) |> PriceTable.get("item #{i}"))
        same(money(i), PriceTable.get(table, "item #{i}"))
      end
    end)
    |> Stream.run()

    true = byte_size(inspect(table)) < 200
    "USD" = PriceTable.currency(PriceTable.new("USD"))
  end

  defp errors(lamp) do
    "invoice.lines[2].unit: expected a finite %Decimal{}, found 1.5" =
      wrong(fn -> Billing.price(%Invoice{customer: "", lines: [lamp, lamp, %{lamp | unit: 1.5}]}) end)

    "invoice.customer: the key is missing" = wrong(fn -> Billing.price(%{lines: []}) end)
    "invoice.line: there is no such field" = wrong(fn -> Billing.price(%{customer: "", line: []}) end)
    "invoice.customer: expected a binary of UTF-8, found nil" = wrong(fn -> Billing.price(%Invoice{}) end)
    "issued: " <> _ = wrong(fn -> Billing.due(~D[0000-01-01]) end)
    "price_table: expected a %Billing.PriceTable{}" <> _ = wrong(fn -> PriceTable.size(%PriceTable{}) end)
    "things[0]: expected a value whose module implements Billing.Priced" <> _ = wrong(fn -> Billing.taxed([~D[2000-01-01]]) end)

    try do
      Billing.share(1, 0)
      raise "nothing was raised"
    catch
      :error, {:ted_error, "division by zero"} ->
        "Billing.ted:175: Billing._divided/2" <> _ =
          __STACKTRACE__ |> hd() |> Exception.format_stacktrace_entry() |> String.replace(~r/^\(.*?\) /, "")
    end
  end

  defp wrong(action) do
    action.()
    raise "nothing was raised"
  rescue
    error in ArgumentError -> error.message
  end

  defp docs do
    {:docs_v1, _, :elixir, "text/markdown", %{"en" => "The rules of billing.\n"}, _, items} = Code.fetch_docs(Billing)

    {_, _, ["price(invoice, discount)"], %{"en" => "What an invoice comes to.\n"}, _} =
      List.keyfind(items, {:function, :price, 2}, 0)

    {:ok, [_ | _]} = Code.Typespec.fetch_specs(Billing.Invoice)
  end
end
