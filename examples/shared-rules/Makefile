export TED ?= ted
JDK := $(if $(JAVA_HOME),$(JAVA_HOME)/bin/)

.PHONY: all java erlang elixir

all: java erlang elixir
	@cmp build/java.txt build/erlang.txt
	@cmp build/java.txt build/elixir.txt
	@echo "The three clients agree."

build/invoice.jar: invoice.ted
	$(TED) build --lib -t jvm --package com.acme invoice.ted

build/invoice/ebin/invoice.app: invoice.ted
	$(TED) build --lib -t beam -o build/invoice invoice.ted

java: build/invoice.jar
	$(JDK)javac -Xlint:all -Werror -cp $< -d build/java java/Client.java
	$(JDK)java -cp $<:build/java Client orders.txt > build/java.txt
	@cat build/java.txt

erlang: build/invoice/ebin/invoice.app
	erlc -Werror -I build/invoice/include -o build erlang/client.erl
	erl -noshell -pa build build/invoice/ebin -run client main orders.txt -s init stop > build/erlang.txt
	@cat build/erlang.txt

elixir: build/invoice/ebin/invoice.app
	cd elixir && mix compile --warnings-as-errors
	cd elixir && mix run --no-deps-check --no-compile -e 'Client.main(["../orders.txt"])' > ../build/elixir.txt
	@cat build/elixir.txt
