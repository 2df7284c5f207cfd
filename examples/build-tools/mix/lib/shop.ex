defmodule Shop do
  @spec main() :: :ok
  def main, do: IO.puts("to pay: #{Billing.gross(1000)}")
end
