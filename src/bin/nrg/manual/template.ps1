Register-ArgumentCompleter -Native -CommandName nrg -ScriptBlock {
    param($word, $command, $cursor)

    $flags = @(
@FLAGS@
    )
    $before = $command.CommandElements | Where-Object { $_.Extent.EndOffset -lt $cursor } | Select-Object -Last 1
    $values = switch -CaseSensitive ($before.Extent.Text) {
@CASES@
    }
    if ($values) {
        $values | Where-Object { $_.StartsWith($word) } | ForEach-Object {
            [System.Management.Automation.CompletionResult]::new($_, $_, 'ParameterValue', $_)
        }
    } elseif ($word.StartsWith('-')) {
        $flags | Where-Object { $_[0].StartsWith($word) } | ForEach-Object {
            [System.Management.Automation.CompletionResult]::new($_[0], $_[0], 'ParameterName', $_[1])
        }
    }
}
