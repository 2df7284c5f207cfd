defmodule Shop do
  @spec main() :: :ok
  def main, do: IO.puts("to pay: #{:billing.gross(1000)}")
end
