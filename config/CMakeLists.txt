lightpath_part(config FOLDER . USES lightpath_network lightpath_messages
               PRIVATE nlohmann_json::nlohmann_json yaml-cpp pugixml::pugixml
               Csv::Csv absl::strings absl::time)
# yaml-cpp declares a Node of its own, which the linter would take for a slip beside ours.
set_source_files_properties(yaml.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
