export TED ?= ted
JDK := $(if $(JAVA_HOME),$(JAVA_HOME)/bin/)

.PHONY: all library java erlang elixir

all: java erlang elixir
	@cmp build/java.txt build/erlang.txt
	@cmp build/java.txt build/elixir.txt
	@echo "The three clients agree."

library:
	$(TED) build

java: library
	$(JDK)javac -Xlint:all -Werror -cp build/billing.jar -d build/java java/Client.java
	$(JDK)java -cp build/billing.jar:build/java Client orders.txt > build/java.txt
	@cat build/java.txt

erlang: library
	erlc -Werror -o build erlang/client.erl
	erl -noshell -pa build build/ebin -run client main orders.txt -s init stop > build/erlang.txt
	@cat build/erlang.txt

elixir: library
	cd elixir && mix compile --warnings-as-errors
	cd elixir && mix run --no-deps-check --no-compile -e 'Client.main(["../orders.txt"])' > ../build/elixir.txt
	@cat build/elixir.txt
