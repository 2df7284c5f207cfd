use crate::*;

#[test]
fn a_module_is_found_by_its_header_in_a_search_folder() {
    let folder = Folder::with("");
    folder.write("main.ulan", "Import <Greeting>\nprintln(word)\n");
    folder.write("shelf/any name.ulan", "Module Greeting\nword = \"hello\"\n");
    folder.ted("run main.ulan").finish().assert_says(2, "cannot find the module `Greeting`");
    assert_eq!(folder.ted("run main.ulan -Dshelf -OLazyLogic -OPartialEvaluation").finish(), ended(0, "hello\n", ""));
}

#[test]
fn the_precision_and_the_width_of_a_tab_can_be_set() {
    let folder = Folder::with("");
    folder.write("main.ulan", "if True\n\tx = 2 / 3\n    println({x, 0.5 * 0.12345})\n");
    let run = folder.ted("run -PSTDPrecision=3 -PSpacesPerTab=4 main.ulan").finish();
    assert_eq!(run, ended(0, "{0.667, 0.06173}\n", ""));
    folder.ted("run main.ulan").finish().assert_says(2, "not indented like any block");
    folder.ted("run -PSpacesPerTab=0 main.ulan").finish().assert_says(2, "SpacesPerTab=N");
}

#[test]
fn an_error_in_a_shipped_library_is_placed_at_the_users_line() {
    let folder = Folder::with("");
    folder.write("main.ulan", "Import <Complex>\n\nprintln(_Complex_(1, 1) / _Complex_(0, 0))\n");
    folder.ted("run main.ulan").finish().assert_says(1, "\n  at main.ulan:3\n");
}

#[test]
fn whole_numbers_stay_plain_and_only_the_library_that_is_reached_is_compiled() {
    let folder = Folder::with("");
    let program = "Using standard syntax\nDefine function f(n : Number) as\n   return (1 if n < 2 else n * f(n - 1))\n\
                   total = 0\nfor k in range(5)\n   total += f(k)\nprintln(total)\n";
    folder.write("main.ulan", program);
    assert_eq!(folder.ted("run main.ulan").finish(), ended(0, "34\n", ""));
    let code = folder.ted("emit ir main.ulan").finish().output;
    assert!(code.contains("int_multiply"), "{code}");
    assert!(["cell_new", "Decimal.", "UlanContainer."].iter().all(|absent| !code.contains(absent)), "{code}");
}

#[test]
fn a_container_with_shared_parts_is_copied_only_for_a_function_that_changes_something() {
    let copies = |body: &str| {
        let folder = Folder::with("");
        let program = format!(
            "all = {{1, 2}}\nDefine function bump() as\n   all[0] := 3\nDefine function peek(c : Container) as\n   \
             {body}\n   return c.size()\nfirst = all[0]\nbump()\nprintln(peek(all) + first)\n"
        );
        folder.write("main.ulan", &program);
        folder.ted("emit ir -O0 main.ulan").finish().output.matches("call UlanContainer.own").count()
    };
    assert_eq!(copies("bump()"), copies("c.size()") + 1);
}
