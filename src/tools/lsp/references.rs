//! Finds the uses of a definition in every file of the editor's folders, and renames them.

use super::requests::name_at;
use super::*;
use crate::frontend::ted::editor::Occurrence;
use crate::source::{FileId, Span};
use std::collections::BTreeSet;

/// A file that names a definition.
struct User {
    path: PathBuf,
    file: FileId,
    /// All its names, and those among them that mean the definition.
    names: Vec<Occurrence>,
    uses: Vec<Span>,
    errors: usize,
}

impl Server {
    /// The user is told of whatever could not be searched.
    fn users(&mut self, home: &Path, definition: Span, is_library: bool) -> Vec<User> {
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
        paths.retain(|path| {
            let mut sources = Sources::default();
            let loaded =
                driver::is_tedlang(path).then(|| sources.load(files, path).map_err(|why| unread.insert(why.message)));
            matches!(loaded, Some(Ok(file)) if !name.is_ascii() || sources[file].text.contains(name))
        });
        self.outbox.extend(unread.into_iter().map(|why| {
            let warning = json!({ "type": 2, "message": format!("not everything was searched: {why}") });
            Notification::new("window/showMessage".into(), warning).into()
        }));
        let user = |path: PathBuf| {
            let (file, names, errors) =
                self.ask(&path, |it, _, _| Some((it.file(), it.occurrences(), it.own_errors())))?;
            let uses: Vec<Span> = names.iter().filter(|it| it.definition == definition).map(|it| it.at).collect();
            (!uses.is_empty()).then_some(User { path, file, names, uses, errors })
        };
        paths.into_iter().filter_map(user).collect()
    }

    /// The definition of the name at a position, and whether it is the library's.
    fn definition_at(&mut self, path: &Path, position: &Value) -> Option<(Span, bool)> {
        self.ask(path, |analysis, sources, _| {
            name_at(analysis, sources, position).map(|it| (it.definition, analysis.is_library(it.definition.file)))
        })
    }

    pub(super) fn references(&mut self, path: &Path, parameters: &Value) -> Option<Value> {
        let wants_definition = parameters["context"]["includeDeclaration"].as_bool().unwrap_or(true);
        let (definition, is_library) = self.definition_at(path, &parameters["position"])?;
        let uses = self.users(path, definition, is_library).into_iter().flat_map(|user| user.uses);
        let wanted = uses.filter(|&at| wants_definition || at != definition);
        Some(wanted.map(|at| self.documents.location(at, &self.sources)).collect())
    }

    pub(super) fn rename(&mut self, path: &Path, parameters: &Value) -> Result<Value, String> {
        let (definition, is_library) =
            self.definition_at(path, &parameters["position"]).ok_or("there is no name here")?;
        let name = parameters["newName"].as_str().unwrap_or_default();
        if is_library || definition.start == definition.end {
            return Err("a file, and a name of the library, cannot be renamed".into());
        }
        if !frontend::ted::is_name(name) {
            return Err(format!("`{name}` is not a name"));
        }
        let (users, mut texts, mut changes) = (self.users(path, definition, false), Vec::new(), serde_json::Map::new());
        for User { path, file, uses, .. } in &users {
            let mut text = self.sources[*file].text.to_string();
            uses.iter().rev().for_each(|at| text.replace_range(at.range(), name));
            texts.push((path.clone(), text));
            let edits = uses.iter().map(|&at| json!({ "range": places::range(at, &self.sources), "newText": name }));
            changes.insert(self.documents.uri(path), edits.collect());
        }
        if self.supposing(texts, |server| users.iter().all(|user| server.keeps_meaning(user, &users, name))) {
            Ok(json!({ "changes": changes }))
        } else {
            Err(format!("`{name}` would clash with another name, or cannot stand here"))
        }
    }

    /// Whether each name in a file means, after the renaming, what it meant before.
    fn keeps_meaning(&mut self, user: &User, all: &[User], name: &str) -> bool {
        let moved = |span: Span| {
            let edits = all.iter().find(|other| other.file == span.file).map_or(&[][..], |other| &other.uses);
            let earlier = edits.iter().take_while(|edit| edit.start < span.start);
            (span.file, earlier.fold(span.start as usize, |start, edit| start + name.len() - edit.range().len()))
        };
        let is_same = self.ask(&user.path, |after, _, _| {
            let now = after.occurrences().into_iter().map(|it| (it.definition.file, it.definition.start as usize));
            Some(after.own_errors() <= user.errors && now.eq(user.names.iter().map(|it| moved(it.definition))))
        });
        is_same == Some(true)
    }
}
