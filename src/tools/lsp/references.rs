//! Searches every file of the editor's folders for the uses of a definition, or for what implements it.

use super::requests::name_at;
use super::*;
use crate::frontend::ted::editor::{Link, Occurrence};
use crate::source::{FileId, Span};
use std::collections::BTreeSet;

/// What a file that was searched holds.
struct Searched {
    path: PathBuf,
    file: FileId,
    names: Vec<Occurrence>,
    links: Vec<Link>,
    errors: usize,
}

/// All the files that could bear on a definition.
struct Search {
    definition: Span,
    files: Vec<Searched>,
    /// The files of the library among those where the definition or the end of a link lies.
    library: BTreeSet<FileId>,
}

impl Search {
    /// The definition, and all that `step` leads to from it, link by link.
    fn reached(&self, step: impl Fn(&Link, Span) -> Option<Span>) -> BTreeSet<Span> {
        let (mut found, mut pending) = (BTreeSet::from([self.definition]), vec![self.definition]);
        while let Some(from) = pending.pop() {
            let next = self.files.iter().flat_map(|file| &file.links).filter_map(|link| step(link, from));
            pending.extend(next.filter(|&to| found.insert(to)));
        }
        found
    }

    /// The definitions that have to keep one name. A method may implement two interfaces, and so join their methods.
    fn namesakes(&self) -> BTreeSet<Span> {
        self.reached(|link, from| {
            let directions = [(link.specific, link.general), (link.general, link.specific)];
            directions.into_iter().find(|&(start, _)| link.is_method && start == from).map(|(_, end)| end)
        })
    }

    fn uses(&self, definitions: &BTreeSet<Span>) -> BTreeSet<Span> {
        let names = self.files.iter().flat_map(|file| &file.names);
        names.filter(|it| definitions.contains(&it.definition)).map(|it| it.at).collect()
    }
}

impl Server {
    /// For the name at a position. The user is told of whatever could not be searched.
    fn search(&mut self, home: &Path, position: &Value) -> Option<Search> {
        let (definition, is_library) = self.ask(home, |analysis, sources, _| {
            name_at(analysis, sources, position).map(|it| (it.definition, analysis.is_library(it.definition.file)))
        })?;
        let Documents { roots, uris, files } = &self.documents;
        let folders = roots.iter().map(PathBuf::as_path).chain(home.parent().filter(|_| roots.is_empty()));
        let (mut paths, mut unread) = (BTreeSet::from([home.to_owned()]), BTreeSet::new());
        for (programs, errors) in folders.collect::<BTreeSet<_>>().into_iter().map(driver::readable_programs) {
            paths.extend(programs.iter().map(|path| real_path(path)));
            unread.extend(errors.iter().map(Error::to_string));
        }
        // A document of any other scheme is a copy that cannot be edited.
        let is_editable = |uri: &str| places::file(uri).is_some() || uri.starts_with("untitled:");
        paths.extend(uris.iter().filter(|(_, uri)| is_editable(uri)).map(|(path, _)| path.clone()));
        paths.extend((!is_library).then(|| real_path(&self.sources[definition.file].path)));
        let name = self.sources.text(definition);
        // A type may take on a method without naming it.
        let may_matter =
            |text: &str| !name.is_ascii() || [name, "implements", "extends"].iter().any(|it| text.contains(it));
        paths.retain(|path| {
            let mut sources = Sources::default();
            let loaded =
                driver::is_tedlang(path).then(|| sources.load(files, path).map_err(|why| unread.insert(why.message)));
            matches!(loaded, Some(Ok(file)) if may_matter(&sources[file].text))
        });
        self.outbox.extend(unread.into_iter().map(|why| {
            let warning = json!({ "type": 2, "message": format!("not everything was searched: {why}") });
            Notification::new("window/showMessage".into(), warning).into()
        }));
        let mut library = BTreeSet::from_iter(is_library.then_some(definition.file));
        let searched = |path: PathBuf| {
            self.ask(&path.clone(), |it, sources, _| {
                let links = it.links();
                let ends = links.iter().flat_map(|link| [link.specific.file, link.general.file]);
                library.extend(ends.filter(|&file| it.is_library(file)));
                Some(Searched { path, file: it.file(), names: it.occurrences(sources), links, errors: it.own_errors() })
            })
        };
        Some(Search { definition, files: paths.into_iter().filter_map(searched).collect(), library })
    }

    pub(super) fn references(&mut self, path: &Path, parameters: &Value) -> Option<Value> {
        let wants_definitions = parameters["context"]["includeDeclaration"].as_bool().unwrap_or(true);
        let search = self.search(path, &parameters["position"])?;
        let definitions = search.namesakes();
        let wanted = search.uses(&definitions).into_iter().filter(|at| wants_definitions || !definitions.contains(at));
        Some(wanted.map(|at| self.documents.location(at, &self.sources)).collect())
    }

    /// The types below a class or an interface, or the methods below a method.
    pub(super) fn implementations(&mut self, path: &Path, position: &Value) -> Option<Value> {
        let search = self.search(path, position)?;
        let mut below = search.reached(|link, from| (link.general == from).then_some(link.specific));
        below.remove(&search.definition);
        let location =
            |at: Span| self.documents.readable_location(at, search.library.contains(&at.file), &self.sources);
        Some(below.into_iter().filter_map(location).collect())
    }

    pub(super) fn rename(&mut self, path: &Path, parameters: &Value) -> Result<Value, String> {
        let search = self.search(path, &parameters["position"]).ok_or("there is no name here")?;
        let (name, definitions) = (parameters["newName"].as_str().unwrap_or_default(), search.namesakes());
        if search.library.contains(&search.definition.file) || search.definition.range().is_empty() {
            return Err("a file, and a name of the library, cannot be renamed".into());
        }
        if definitions.iter().any(|it| search.library.contains(&it.file)) {
            return Err("this method has to keep the name of one in the library".into());
        }
        if definitions.iter().any(|it| self.sources[it.file].is_fetched()) {
            return Err("a name of a git dependency cannot be renamed".into());
        }
        if !frontend::ted::is_name(name) {
            return Err(format!("`{name}` is not a name"));
        }
        let (uses, mut texts, mut changes) = (search.uses(&definitions), Vec::new(), serde_json::Map::new());
        if !uses.is_superset(&definitions) {
            return Err("a method that has to keep the same name lies outside the editor's folders".into());
        }
        for Searched { path, file, .. } in search.files.iter().filter(|it| uses.iter().any(|at| at.file == it.file)) {
            let (here, mut text) = (uses.iter().filter(|at| at.file == *file), self.sources[*file].text.to_string());
            here.clone().rev().for_each(|at| text.replace_range(at.range(), name));
            texts.push((path.clone(), text));
            let edits = here.map(|&at| json!({ "range": places::range(at, &self.sources), "newText": name }));
            changes.insert(self.documents.uri(path), edits.collect());
        }
        if self.supposing(texts, |server| search.files.iter().all(|file| server.keeps_meaning(file, &uses, name))) {
            Ok(json!({ "changes": changes }))
        } else {
            Err(format!("`{name}` would clash with another name, or cannot stand here"))
        }
    }

    /// Whether each name in a file means, after the renaming, what it meant before, and each method stands in for the same.
    fn keeps_meaning(&mut self, before: &Searched, edits: &BTreeSet<Span>, name: &str) -> bool {
        let moved = |span: Span| {
            let earlier = edits.range(Span::new(span.file, 0, 0)..Span { end: span.start, ..span });
            (span.file, earlier.fold(span.start as usize, |start, edit| start + name.len() - edit.range().len()))
        };
        let meanings = |names: &[Occurrence], links: &[Link]| -> Vec<Span> {
            let ends = links.iter().flat_map(|link| [link.specific, link.general]);
            names.iter().map(|it| it.definition).chain(ends).collect()
        };
        let is_same = self.ask(&before.path, |after, sources, _| {
            let now = meanings(&after.occurrences(sources), &after.links()).into_iter();
            let wanted = meanings(&before.names, &before.links).into_iter().map(moved);
            Some(after.own_errors() <= before.errors && now.map(|it| (it.file, it.start as usize)).eq(wanted))
        });
        is_same == Some(true)
    }
}
